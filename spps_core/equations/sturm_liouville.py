"""(p u')' + q u = λ r u."""

import numpy as np

from ..arithmetic import Array, Progress
from ..domain import Domain, End, describe_ends
from ..problem.settings import Chosen
from ..solver.eigenfunctions import Eigenfunction, eigenfunctions
from ..solver.estimates import Estimates, Wanted
from ..solver.ordered import LevelSearch
from ..solver.search import find_eigenvalues
from ..truncated.layout import base_point, basis_for, chain_for, particular_for, pieces_of, series_domain
from ..truncated.tails import Pieces
from ..truncated.truncation import Truncation, truncate
from .kind import Equation


class SturmLiouville(Equation):
    def ends(self) -> tuple[End, End]:
        return describe_ends(self.problem)

    def truncate(self, chosen: Chosen, progress: Progress | None) -> Truncation:
        domain = series_domain(self.problem, chosen.center, chosen.digits)
        basis = basis_for(domain, chosen)
        basis.terms(chosen.N, progress)
        return truncate(domain, basis, chosen)

    def pieces(self, chosen: Chosen, count: int) -> Pieces:
        domain = series_domain(self.problem, chosen.center, chosen.digits).with_digits(None)
        particular, layout = particular_for(domain, chosen.center), (count, base_point(domain, chosen.x0))
        return particular.pieces.get(layout, lambda: pieces_of(particular, *layout))

    def characteristic(self, lam: Array, center: complex) -> Array:
        middle = (lam.real.max() + lam.real.min()) / 2
        chain = chain_for(series_domain(self.problem, center, None), middle, float(abs(lam - middle).max()))
        value, log_factor, _ = chain.kappa(lam)
        return value * np.exp(log_factor)

    def eigenvalues(self, wanted: Wanted) -> Estimates:
        return find_eigenvalues(Domain(self.problem), wanted)

    def eigenfunctions(self, known: Estimates, position: int) -> dict[int, Eigenfunction]:
        return eigenfunctions(self.problem, known, position)

    def count_below(self, lam: float) -> int:
        domain = Domain(self.problem)
        return LevelSearch(domain).count_below(domain.direction * lam) if domain.direction else 0
