"""Choose the panels: short enough for the coefficients to be polynomials, and for the series to be short."""

import copy
import math
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np

from ..arithmetic import EPSILON, Array, Number, epsilon, lift, log_abs, precision, times_matrix, to_double
from ..errors import SolverError
from ..method.quadrature import Grid, Rule, lobatto_rule
from ..problem.coefficient import SPARE_DIGITS
from ..problem.formula.antiderivative import spare_precision
from .cut import Domain

NODES = 16
CHECK_NODES = -2  # added to a panel's nodes in the second discretisation, which measures the error
NODES_PER_DIGIT = 0.44
MAX_PANELS = 100_000
MAX_PRECISE_PANELS = 2000
MAX_PHASE = 2.9  # under π, so that no panel holds two zeros of a solution
MAX_LOCAL_PHASE = 1.2  # under π/2, so that a panel's own u0 cannot vanish
RESOLUTION = 1e-12
GRADING = 12  # a panel is at most so many times as long as it is far from a narrow feature
_FIRST_CUTS = np.arange(1, 12) / 12

panel_rule = lru_cache(maxsize=32)(lobatto_rule)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A grid with (1/p, q, r) at its nodes. It may skip stretches that no solution gets through."""

    domain: Domain
    grid: Grid
    coefficients: Array

    @cached_property
    def largest(self) -> Array:
        return abs(self.coefficients).max(axis=2)

    @cached_property
    def centers(self) -> Array:
        """For each panel, the λ that makes q - λ r least."""
        _, q, r = self.coefficients
        shape = (r / (self.largest[2][:, None] + 1e-300)).conj()
        return (q * shape).sum(axis=1) / ((r * shape).sum(axis=1) + 1e-300)

    @cached_property
    def _stiffness(self) -> Array:
        return self.grid.width[:, 0] ** 2 * self.largest[0]

    @cached_property
    def scales(self) -> Array:
        """The paper's c for each panel with u0 = 1, per unit of λ."""
        return self._stiffness * self.largest[2]

    @cached_property
    def travel(self) -> Array:
        """Each node's share of ∫ √|r/p|, to which the phase of a high mode is proportional."""
        inverse_p, _, r = abs(self.coefficients)
        if self.domain.problem.has_only_beads:  # each swings on its share of the string
            inverse_p = (inverse_p * self.grid.weights).sum() / self.grid.width[self.paused].sum()
        return np.sqrt(inverse_p * r) * self.grid.weights

    @cached_property
    def paused(self) -> Array:
        """Which panels stand for a delta."""
        pauses = self.domain.chart.pauses
        return pauses.find(self.grid.nodes[:, 1], None)[1] if pauses else np.zeros(len(self.grid), bool)

    def place(self, *node: Number) -> str:
        """Where a node lies, or a panel starts, for a message."""
        return f"x = {self.domain.chart.position(self.grid.nodes[node].ravel()[:1])[0][0]:.6g}"

    def phases(self, center: Number, radius: float = 0.0) -> Array:
        """For each panel, a bound on the radians or e-folds of any solution with |λ - center| ≤ radius."""
        _, q, r = self.coefficients
        reach = radius + 4 * EPSILON * abs(center)  # what cancels in doubles need not in many digits
        return np.sqrt(self._stiffness * (abs(q - center * r) + reach * abs(r)).max(axis=1))

    @cached_property
    def local_phases(self) -> Array:
        """The same for each panel's own centre."""
        return self.phases(self.centers[:, None])

    def for_domain(self, domain: Domain) -> "Mesh":
        """The same mesh, and all that is known of it, under other conditions or digits."""
        twin = copy.copy(self)
        vars(twin)["domain"] = domain
        return twin

    def in_doubles(self) -> "Mesh":
        return self.for_domain(self.domain.with_digits(None))

    def with_edges(self, edges: Array) -> "Mesh":
        """The mesh with its panels also cut at `edges`."""
        edges = np.union1d(np.append(self.grid.left, self.grid.right[-1]), edges)
        return _sampled(self.domain, edges[:-1], edges[1:])

    def in_full_precision(self, spare_nodes: int = 0, nodes_per_digit: float = NODES_PER_DIGIT) -> "Mesh":
        """The same panels in the domain's arithmetic, with as many nodes as its digits need."""
        digits, lift = self.domain.digits, self.domain.lift
        if not (digits or spare_nodes):
            return self
        nodes = max(NODES, int(6 + nodes_per_digit * (digits or 0))) + spare_nodes
        return _sampled(
            self.domain, lift(self.grid.left), lift(self.grid.right), panel_rule(nodes, digits, gauss=True)
        )

    def twice(self) -> "Mesh":
        """In doubles, with its own nodes and with those of its check, on an axis before the panels'."""
        return _sampled(self.domain, self.grid.left, self.grid.right, _rule_and_check())

    def split(self, parts: Array) -> "Mesh":
        """Cut each panel into so many equal parts; none drops it."""
        if parts.sum() > MAX_PANELS:
            raise SolverError(
                f"the solution or a coefficient varies too fast near {self.place(np.argmax(parts))}: "
                f"more than {MAX_PANELS:,} subintervals would be needed"
            )
        parts = parts.astype(int)
        parent = np.arange(len(parts)).repeat(parts)
        number = np.arange(len(parent)) - (parts.cumsum() - parts)[parent]
        left, step = self.grid.left[parent], self.grid.width[parent, 0] / parts[parent]
        right = np.where(number + 1 == parts[parent], self.grid.right[parent], left + (number + 1) * step)
        return _sampled(self.domain, left + number * step, right)


def _coefficients(domain: Domain, t: Array, digits: int | None) -> Array:
    coefficients = domain.sample(t, digits)
    coefficients[0] = 1 / coefficients[0]
    return coefficients


@cache
def _rule_and_check() -> Rule:
    """At this size a NumPy call costs more than its sums, so a stack of two rules is hardly dearer than one.

    The second repeats a node, to have as many as the first.
    """
    rule, check = (panel_rule(count, None, gauss=True) for count in (NODES, NODES + CHECK_NODES))
    spread = np.sort(np.append(np.arange(NODES + CHECK_NODES), [1] * -CHECK_NODES))
    shared = check.integration[np.ix_(spread, spread)] * (np.diff(spread, prepend=-1) > 0)[:, None]
    nodes = np.array([rule.nodes, check.nodes[spread]])[:, None]
    return replace(rule, nodes=nodes, integration=np.array([rule.integration, shared]))


def _sampled(domain: Domain, left: Array, right: Array, rule: Rule | None = None) -> Mesh:
    grid = Grid(left, right, rule or panel_rule(NODES, None, gauss=True))
    mesh = Mesh(domain, grid, _coefficients(domain, grid.inner_nodes, grid.rule.digits))
    if not (grid.rule.digits or np.isfinite(mesh.coefficients).all()):
        which, *place = np.argwhere(~np.isfinite(mesh.coefficients))[0]
        raise SolverError(f"{('1/p', 'q', 'r')[which]} overflows or is undefined near {mesh.place(*place)}")
    return mesh


def resolve(domain: Domain) -> Mesh:
    """Panels on which 1/p, q and r are polynomials to working accuracy."""
    edges = _first_edges(domain)
    mesh = _sampled(domain, edges[:-1], edges[1:])
    origin = np.maximum(12 * mesh.grid.width[:, 0], 0 if domain.is_cut else edges[-1] - edges[0])
    before = np.full(len(origin), np.inf)
    probes = _probes(domain, edges)
    while True:
        grid, width, sizes = mesh.grid, mesh.grid.width[:, 0], _sizes(mesh, origin)
        error = (abs(mesh.coefficients @ grid.rule.modes[:, -2:]).max(axis=2) / sizes).max(axis=0)
        # A narrow panel counts for little, and x itself is rounded.
        allowed = np.maximum(RESOLUTION, EPSILON * (origin + 64 * abs(grid.left)) / width)
        if (stalled := (allowed < error) & (error < 1e-7) & (error > before / 2)).any():
            stalled[stalled] = error[stalled] < 8 * _noise(mesh, stalled, sizes)
            allowed = np.where(stalled, 4 * error + allowed, allowed)
        if probes is not None and (error <= allowed).all():
            error[_could_hide_a_feature(mesh)] = np.inf
            panel = grid.locate(probes[0])
            missed = abs(grid.interpolate(mesh.coefficients, probes[0]) - probes[1]) / sizes[:, panel]
            error[panel[missed.max(axis=0) > 100 * allowed[panel]]] = np.inf
        if (error <= allowed).all():
            return _resolve_precisely(mesh, origin) if domain.digits else mesh
        parts = np.where(error <= allowed, 1, np.where(error < 1e4 * allowed, 2, 4))
        before = np.repeat(np.where(parts > 1, error, before), parts)
        origin, mesh = np.repeat(origin, parts), mesh.split(parts)


def _noise(mesh: Mesh, panels: Array, sizes: Array) -> Array:
    """The rounding error of the coefficients on these panels. Where it is too dear to know, inf."""
    if mesh.domain.problem.has_callables or len(mesh.grid) > MAX_PRECISE_PANELS:
        return np.full(panels.sum(), np.inf)
    with spare_precision(SPARE_DIGITS, None):
        nodes = lift(mesh.grid.inner_nodes[panels], SPARE_DIGITS)
        truth = to_double(_coefficients(mesh.domain, nodes, SPARE_DIGITS))
    return (abs(mesh.coefficients[:, panels] - truth).max(axis=2) / sizes[:, panels]).max(axis=0)


def _could_hide_a_feature(mesh: Mesh) -> Array:
    """A faint one shows only in the nodes that fall on it, and perhaps only with many digits."""
    problem, grid = mesh.domain.problem, mesh.grid
    left, right = mesh.domain.chart.position(np.array([grid.left, grid.right]))[0][..., None]
    distances = np.maximum(left - problem.landmarks, problem.landmarks - right).clip(0)
    return (right - left > GRADING * (distances + problem.feature_widths)).any(axis=1)


def _resolve_precisely(mesh: Mesh, origin: Array) -> Mesh:
    """Split further wherever many digits see what doubles could not: a faint tail, or a root like x^2.5."""
    digits = mesh.domain.digits
    while True:
        with precision(digits):
            sampled = mesh.in_full_precision()
            modes = log_abs(times_matrix(sampled.coefficients, sampled.grid.rule.modes))
        half, width = modes.shape[-1] // 2, mesh.grid.width[:, 0]
        middle, last = modes[..., half - 2 : half].max(axis=2), modes[..., -2:].max(axis=2)
        # The rule is exact to twice the nodes' degree, so follow the coefficients' decay that far.
        neglected = last + 2 * np.fmin(last - middle, 0) - np.log(_sizes(mesh, origin))
        rough = neglected.max(axis=0) + np.log(width / origin) > math.log(1e4 * epsilon(digits))
        parts = np.where(rough & (width > 1e3 * EPSILON * abs(mesh.grid.left)), 3, 1)
        if parts.max() == 1 or parts.sum() > MAX_PRECISE_PANELS:
            return mesh
        origin, mesh = np.repeat(origin, parts), mesh.split(parts)


def _sizes(mesh: Mesh, origin: Array) -> Array:
    """What an error in each coefficient is compared with; `origin` is the length of each panel's region."""
    sizes = mesh.largest + 1e-290
    sizes[1] += 1 / (sizes[0] * origin**2)  # a q far below the derivative's term cannot matter
    return sizes


def _first_edges(domain: Domain) -> Array:
    knots = domain.knots
    edges = [knots[0] + (knots[-1] - knots[0]) * _FIRST_CUTS]
    for survey in filter(None, domain.surveys):
        if survey.infinite:  # the features of an infinite interval sit near its finite part
            span = max(abs(end - survey.anchor) for end in domain.cutoff or ())
            distances = span * 0.25 ** np.arange(1, math.log(span / survey.feature_length, 4) + 1)
            edges.append(domain.chart.coordinate(survey.anchor + survey.outward * distances))
    inner = np.concatenate(edges)
    room = abs(inner[:, None] - knots).min(axis=1) > 1e-9 * abs(inner)
    return np.array(
        sorted({*knots.tolist(), *inner[room & (inner > knots[0]) & (inner < knots[-1])].tolist()})
    )


def _probes(domain: Domain, edges: Array) -> tuple[Array, Array] | None:
    """Points at which a feature between the nodes would show, and the coefficients there.

    A formula's tree tells where such features can be; a callable has to be searched all over.
    """
    problem = domain.problem
    if not problem.has_callables and not len(problem.landmarks):
        return None
    count = problem.has_callables * (1024 if any(domain.chart.stretched) else 32768) // (len(edges) - 1)
    spread = edges[:-1, None] + np.diff(edges)[:, None] * ((np.arange(count) + 0.382) / max(count, 1))
    ladder = (edges[-1] - edges[0]) * 0.5 ** np.arange(6, 50) * np.array([[-0.9], [1.1]])
    close = domain.chart.coordinate(np.asarray(problem.landmarks))[:, None, None] + ladder
    points = np.concatenate([spread.ravel(), close.ravel()])
    points = points[(points > edges[0]) & (points < edges[-1])]
    return points, _coefficients(domain, points, None)


def refine(mesh: Mesh, center: Number, radius: float = 0.0, top: float | None = None) -> Mesh:
    """Panels short enough for every λ in a disc.

    `top` is the most oscillatory λ of a real problem: given it, the depths of barriers are skipped.
    """
    for _ in range(130):  # a barrier is cut 16 ways at a time, and may be 1e150 times too wide
        ratio = np.maximum(mesh.phases(center, radius) / MAX_PHASE, mesh.local_phases / MAX_LOCAL_PHASE)
        if ratio.max() <= 1:
            return mesh
        parts = np.ceil(np.where(ratio > 1, 1.02 * ratio, 1))
        if top is not None:
            inverse_p, q, r = mesh.coefficients
            barrier = np.maximum((top * r - q).min(axis=1), 0) * inverse_p.min(axis=1)
            parts = _skip_barriers(mesh, parts, np.sqrt(barrier) * mesh.grid.width[:, 0])
        mesh = mesh.split(parts)
    raise SolverError("the solution varies too fast for double precision to place the subintervals")


def _skip_barriers(mesh: Mesh, parts: Array, decay: Array) -> Array:
    """Drop panels that lie so deep in a barrier that solutions from both sides have died away."""
    depth = 3 - math.log(epsilon(mesh.domain.digits))
    if decay.sum() < 2 * depth:
        return parts
    skipped = depth * (mesh.grid.left[1:] != mesh.grid.right[:-1])
    decay = np.minimum(decay, 2 * depth)
    deep = decay > 0
    for order in (slice(None), slice(None, None, -1)):
        behind = np.append(0, np.cumsum(decay[order][:-1] + skipped[order]))
        deep &= (behind - np.maximum.accumulate(np.where(decay[order] > 0, 0, behind)) > depth)[order]
    # Cut long barriers in stages, so that most of each is dropped before it is sampled finely.
    return np.where(deep, 0, np.where((decay > 0) | (parts > 256), np.minimum(parts, 16), parts))
