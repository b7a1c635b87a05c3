"""(p u')' + q u = λ r u."""

from dataclasses import replace

import numpy as np

from ..arithmetic import Array, Progress, precision
from ..domain import Domain, End, describe_ends
from ..errors import InputError, SolverError
from ..method.particular import Overflow
from ..problem.settings import Chosen
from ..solver.eigenfunctions import Eigenfunction, eigenfunctions
from ..solver.estimates import Estimates, Wanted
from ..solver.ordered import LevelSearch
from ..solver.search import find_eigenvalues
from ..truncated.advice import overflow_advice
from ..truncated.layout import base_point, basis_for, chain_for, particular_for, pieces_of, series_domain
from ..truncated.tails import Pieces, panels_for
from ..truncated.truncation import Truncation, truncate
from ..truncated.walls import Walled
from .kind import Equation


class SturmLiouville(Equation):
    def ends(self) -> tuple[End, End]:
        return describe_ends(self.problem)

    def truncate(self, chosen: Chosen, progress: Progress | None) -> Truncation:
        a, b = self.problem.ends()
        if chosen.x0 is not None and not a <= chosen.x0 <= b:
            raise InputError("x0", f"must lie in the interval [{a:.6g}, {b:.6g}]")
        domain = series_domain(self.problem, chosen.center, chosen.digits)
        try:
            basis = basis_for(domain, chosen)
        except Overflow as cause:
            raise SolverError(f"{cause}; {overflow_advice(self.problem, chosen.center)}") from None
        basis.terms(chosen.N, progress)
        return truncate(domain, basis, chosen)

    def pieces(self, chosen: Chosen, count: int, shift: complex) -> Pieces:
        domain = series_domain(self.problem, chosen.center, chosen.digits).with_digits(None)
        particular = particular_for(domain, chosen.center)
        panels = max(panels_for(particular.mesh, shift, count, chosen.digits), 16 // count)
        layout = count, base_point(domain, chosen.x0), panels
        return particular.pieces.get(layout, lambda: pieces_of(particular, *layout))

    def characteristic(self, lam: Array, center: complex, digits: int | None) -> Array:
        middle = (lam.real.max() + lam.real.min()) / 2
        chain = chain_for(self._domain_in_doubles(center, digits), middle, float(abs(lam - middle).max()))
        value, log_factor, _ = chain.kappa(lam)
        return value * np.exp(log_factor)

    def _domain_in_doubles(self, center: complex, digits: int | None) -> Domain:
        """κ depends on where a wall is cut, and that moves with the digits."""
        domain = series_domain(self.problem, center, None)
        if digits and isinstance(domain, Walled):
            with precision(digits):
                return series_domain(self.problem, center, digits).with_digits(None)
        return domain

    def eigenvalues(self, wanted: Wanted) -> Estimates:
        found = find_eigenvalues(Domain(self.problem), wanted)
        return replace(found, notes=(*self.notes, *found.notes))

    def eigenfunctions(self, known: Estimates, position: int) -> dict[int, Eigenfunction]:
        return eigenfunctions(self.problem, known, position)

    def count_below(self, lam: float) -> int:
        domain = Domain(self.problem)
        return LevelSearch(domain).count_below(domain.direction * lam) if domain.direction else 0
