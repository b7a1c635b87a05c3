"""The converged φ: a short series on each panel of s, carried from x = 0 to x = π."""

import math
from functools import cached_property

import numpy as np

from ...arithmetic import Array, Number, epsilon, exact, imag, lift, log_abs, negative, to_double
from ...errors import SolverError
from ...method.powers import following_terms
from ...method.subdivision import Transfers, shoot
from .damping import Damping, reach

TURN = 2.0  # the most that log φ changes across a panel; under π, so that its phase can be followed
MOST_PANELS = 60_000


def _edges(viscosity: float, radius: float, digits: int | None, widest: float) -> Array:
    """Panels for |λ| ≤ radius. Widths are powers of two, so that few collocation matrices are needed."""
    edges, quiet = [0.0], math.log1p(radius)
    end = reach(digits) + quiet + (22 if widest < math.inf else 0)
    while (s := edges[-1]) < end:
        force = radius / math.cosh(min(s, 700))
        rate = min(force, math.sqrt(force / viscosity))
        smooth = (0.25 if digits else 0.5) + min(s / 4, 1) + max(s - quiet - 4, 0) / 5
        edges.append(s + 2.0 ** math.floor(math.log2(min(smooth, widest, TURN / (rate + 1e-300)))))
        if len(edges) > MOST_PANELS / 2:
            raise SolverError(f"the film's solution turns too often to be followed at |λ| = {radius:.3g}")
    return np.concatenate([-np.array(edges[:0:-1]), edges])


class FilmChain:
    """Each panel's transfer matrix of (u, w), as a polynomial in iλ, for all |λ| ≤ radius.

    A limit on the `widest` panel keeps w accurate even where it is tiny, as dφ/dx = w cosh s needs.
    """

    def __init__(
        self,
        viscosity: float,
        radius: float,
        digits: int | None = None,
        spare_nodes: int = 0,
        widest: float = math.inf,
    ) -> None:
        self.radius, self.digits = max(float(radius), 1.0), digits
        nodes = max(16, int(4 + 0.8 * (digits or 0))) + spare_nodes
        self.damping = Damping(viscosity, _edges(viscosity, self.radius, digits, widest), nodes, digits)
        self.grid = self.damping.grid

    def _terms(self, factor: Number, nodes: slice) -> Array:
        """The terms of [[u1, u2], [w1, w2]] at iλ = factor, each panel starting from the identity."""
        damping, one = self.damping, np.ones_like(self.damping.sech * factor)
        force, integrate = exact(damping.sech * factor), self.grid.integral(one, None)
        first = np.array([[one, integrate(damping.decay)], [0 * one, damping.decay]])
        terms, negligible = [], math.log(epsilon(self.digits) / 30)
        for term in following_terms(first, lambda f: damping.on_panels(f * force), integrate):
            terms.append(term[..., nodes])
            if not log_abs(term[:, 0, :, -1]).max() > negligible:
                break
        return exact(np.array(terms))

    @cached_property
    def _transfers(self) -> Transfers:
        terms = self._terms(self.radius, slice(-1, None))[..., 0].transpose(3, 1, 2, 0)
        ones = lift(np.ones((len(terms), 1)), self.digits)
        return Transfers(terms, 0 * ones, ones * lift(1j, self.digits) / self.radius)

    def end(self, lam: Array) -> tuple[Array, Array, Array]:
        """φ(π, λ) as a number and the log of a positive factor; and its phase, followed from x = 0."""
        start = lift(np.array([[[1 + 0j]], [[0]]]), self.digits)
        ((u,), (w,)), log_factor, phase = self._transfers.carry(lam, start, _phase_gained)
        value = exact(u + self.damping.epsilon * w)  # which has settled where u alone has not
        return value, log_factor, phase + _phase_gained(np.array([u, value]))

    def measure(self, lam: Array) -> tuple[Array, Array, Array]:
        """For λ > 0: the sine of arg φ(π), no further factor, and how many positive eigenvalues lie below.

        The phase increases strictly with λ, and is nπ at the nth eigenvalue.
        """
        value, _, phase = self.end(lam)
        sine = exact(imag(value) / abs(value))
        odd = negative(sine)
        return sine, np.zeros(len(lam)), 2 * np.round((phase / math.pi - odd - 0.5) / 2) + odd

    def solution(self, lam: Number, rescale: bool = False) -> Array:
        """(φ, dφ/ds) at the nodes, with φ = 1 at x = 0; or a modest multiple of that."""
        local = self._terms(lam * lift(1j, self.digits), slice(None)).sum(axis=0)
        return shoot(local, 0, lift(np.array([1 + 0j, 0]), self.digits), rescale)


def _phase_gained(u: Array) -> Array:
    return np.angle(to_double(u[1:] / u[:-1])).sum(axis=0)
