"""Eigenvalues that zeros cannot order: complex problems, weights of both signs, λ in a condition."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ..arithmetic import Array, to_double
from ..domain import Domain
from ..domain.mesh import CHECK_NODES, refine, resolve
from ..errors import InputError, SolverError, SppsError
from .chain import Chain
from .contour import Exhausted, LogPlane, assessed, by_modulus, sector
from .estimates import CHECK_TIGHTNESS, NONE_FOUND, Estimates, Wanted, joined

MAX_LISTED = 300
MOST_AT_ONCE = 6
FARTHEST = 1e4  # how many times past the last eigenvalue to look for another
MARGIN = 1.1  # the series serve a little beyond the rim, where polishing may stray
WEDGE = 0.4  # radians on each side of a continuous spectrum, where solutions die away too slowly to cut off
NEAREST_TO_CONTINUUM = 1e-10  # as a share of the problem's scale


def _chain(
    domain: Domain, reach: Array, center: complex, radius: float, digits: int | None, check: bool
) -> Chain:
    if digits or domain.is_cut:
        domain = Domain(domain.problem, reach, digits, CHECK_TIGHTNESS if check else 1)
    mesh = refine(resolve(domain), center, MARGIN * radius)
    return Chain.on(mesh, center, MARGIN * radius, CHECK_NODES * check)


class DiscSearch:
    """Discs grow a few eigenvalues at a time, about 0 or about the branch point of a condition."""

    def __init__(self, domain: Domain, wanted: Wanted) -> None:
        resolved = resolve(domain)
        self.domain, self.wanted = domain, wanted
        self.unit, self.potential = (np.pi / resolved.travel.sum()) ** 2, np.median(abs(resolved.centers))
        self.cut = _branch_cut(domain)
        origin, heading = self.cut or (0.0, 1.0)
        self.plane = LogPlane(origin, heading, self.unit)
        self.radius, self.roots = 0.0, np.zeros(0, complex)

    def _chain(self, radius: float, digits: int | None = None, check: bool = False) -> Chain:
        reach = self.plane.origin + radius * np.exp(0.25j * np.pi * np.arange(8)).round(12)
        return _chain(self.domain, reach, self.plane.origin, radius, digits, check)

    @property
    def covered(self) -> float:
        """Every eigenvalue of a smaller modulus has been found."""
        return max(self.radius - abs(self.plane.origin), 0.0)

    def _grow(self, count: int, covered: float) -> None:
        """Until it holds `count` eigenvalues and reaches that far, or holds all there are."""
        step = 1.37 * math.sqrt(self.unit)
        while (known := (abs(self.roots) < self.covered).sum()) < count or self.covered < covered:
            beyond = self.unit + min(self.potential, 1e6 * self.unit) + abs(self.roots).max(initial=0)
            if self.covered > FARTHEST * beyond:
                return
            if len(self.roots) > MAX_LISTED + MOST_AT_ONCE:
                raise SolverError(f"at most {MAX_LISTED} eigenvalues of such a problem can be listed")
            while step > 1e-5 * math.sqrt(self.radius + self.unit):
                trial = (math.sqrt(self.radius) + step) ** 2
                path = sector(trial * math.exp(-40), trial, 3e-12) if self.cut else sector(1, trial, 0)[:2]
                most = MOST_AT_ONCE if trial > 1.001 * self.radius else 40
                if (new := self.plane.zeros(self._chain(trial), path, self.roots, most)) is not None:
                    break
                step *= 0.57
            else:
                raise Exhausted
            self.radius, self.roots = trial, np.append(self.roots, new)
            step *= 2.1 if len(new) < 2 else 1.3 if len(new) < 4 else 1
            self.wanted.report(0.6 * min(1, known / max(count, 1)))

    def eigenvalues(self) -> Estimates:
        start, between = self.wanted.start or 0, self.wanted.between
        stop, notes = start + self.wanted.count, []
        # The n-th eigenvalue is roughly n² units, so a hopeless request can be refused at once.
        if (math.sqrt(max(map(abs, between)) / self.unit) / 2 if between else stop) > MAX_LISTED:
            raise InputError(
                "between" if between else "count",
                f"only the first {MAX_LISTED} eigenvalues can be listed when zeros cannot order them",
            )
        try:
            self._grow(*((0, 1.5 * max(map(abs, between)) + self.unit) if between else (stop, 0)))
        except Exhausted:
            cause = (
                f"the zeros of κ beyond |λ| = {self.covered:.4g} cannot be counted with reasonable work: the "
                "eigenvalues there are too ill-conditioned or too far out, or lie on a condition's branch cut"
            )
            if (abs(self.roots) < self.covered).sum() <= start:
                if self.domain.problem.coupling == "tied":
                    cause += "; or these ties make κ constant, so that every λ is an eigenvalue, or none is"
                raise SolverError(cause) from None
            notes.append(f"The list stops short, because {cause}.")
        roots = self.roots[abs(self.roots) < self.covered]
        if between:
            notes.append(f"These are all with their real part in the range and |λ| < {self.covered:.4g}.")
        elif len(roots) < stop and not notes:
            notes.append(f"There are no more eigenvalues with |λ| < {self.covered:.4g}.")
        if self.cut:
            notes.append(
                f"A condition has a branch point at λ = {self.plane.origin:.6g}: its principal value is used."
            )
        found = NONE_FOUND
        if len(roots):
            scale = abs(roots) + self.unit
            spacing = np.minimum(
                self.plane.spacing(roots), 100 * abs(roots - self.plane.origin) if self.cut else np.inf
            )
            found = by_modulus(
                assessed(partial(self._chain, self.radius), roots, scale, spacing, self.wanted.digits)
            )
        return replace(
            found if between else found.part(slice(start, stop)), ordered=False, notes=tuple(notes)
        )


def _branch_cut(domain: Domain) -> tuple[complex, complex] | None:
    """The origin and heading of a `LogPlane` whose cut holds those of both conditions, if they have any."""
    problem = domain.problem
    cuts = [cut for end in problem.relations for cut in end.branch_cuts(problem.parameters)]
    if not cuts:
        return None
    origin, heading = max(cuts, key=lambda cut: (cut[0] / cuts[0][1]).real)
    if any(
        abs(other - heading) > 1e-9 or abs(((point - origin) / heading).imag) > 1e-9 * abs(origin)
        for point, other in cuts
    ):
        raise SolverError(
            "the conditions have branch cuts that do not lie along one line, which is not treated"
        )
    return (origin if origin.imag else origin.real), heading


def beside_continuum(domain: Domain, wanted: Wanted) -> tuple[Estimates, float]:
    """The eigenvalues from the farthest to the nearest, and how near the continuum the search came.

    Each ring about the edge has a cut-off of its own, since weakly bound states reach further.
    """
    if not domain.heading or _branch_cut(domain):
        raise SolverError(
            "a continuous spectrum is treated only for real p, q and r, with r of one sign and conditions "
            "that have no branch cut"
        )
    plane = LogPlane(domain.heading * domain.continuum + 0.0, -domain.heading)
    scale = max(domain.continuum - end.ground[0] + end.ground[1] for end in domain.open_ends) + abs(
        plane.origin
    )
    outer, ratio, parts = 1.37 * FARTHEST * scale, 16.0, list[Estimates]()
    while outer > NEAREST_TO_CONTINUUM * scale and (
        wanted.between or sum(map(len, parts)) < (wanted.start or 0) + wanted.count
    ):
        path = sector(outer / ratio, outer, WEDGE)
        try:
            chain_for = partial(
                _chain, domain, plane.point(np.append(path[2:4], path[2].real)), plane.origin, outer
            )
            roots = plane.zeros(chain_for(None, False), path, np.zeros(0, complex), MOST_AT_ONCE)
        except SppsError:
            break
        if roots is None:
            if (ratio := ratio**0.57) < 1.01:
                break
            continue
        if len(roots):
            gaps = abs(roots - plane.origin)
            parts.append(assessed(chain_for, roots, gaps + abs(roots), gaps, wanted.digits))
        outer, ratio = outer / ratio, 16.0
        wanted.report(
            math.log(outer / scale / FARTHEST / 1.37) / math.log(NEAREST_TO_CONTINUUM / FARTHEST / 30)
        )
    found = joined(parts)
    found = found.reordered(np.argsort(-abs(to_double(found.values) - plane.origin), kind="stable"))
    return replace(found, ordered=False), outer
