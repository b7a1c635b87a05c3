"""The condition at one end of the interval."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import flint
import numpy as np
from flint import acb, acb_series, arb

from ..arithmetic import EPSILON, Number, is_precise
from ..errors import InputError
from .formula.evaluation import SERIES, evaluate
from .formula.formula import Formula, Values, evaluate_array
from .formula.latex import as_factor, term
from .formula.poles import without_poles
from .formula.tree import ZERO, Node, apply, plain, substitute, walk
from .limits import shown

PAPER_KEYS = ("beta1", "beta2", "beta1_prime", "beta2_prime", "phi")
_QUARTER_TURNS = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass(frozen=True, init=False, repr=False)
class Boundary:
    """`u cos(angle) + u' sin(angle) = 0`; or weights `u` and `du` that may depend on λ; or `kind="bounded"`.

    `side` ("left" or "right") only names the field in error messages.
    """

    kind: str
    angle: Formula | None
    u: Formula | None
    du: Formula | None
    paper: tuple[Formula, ...] | None
    side: str = field(compare=False)

    def __init__(
        self, angle: Any = None, *, u: Any = None, du: Any = None, kind: str | None = None, side: str = ""
    ) -> None:
        self.__dict__.update(side=side, angle=None, u=None, du=None, paper=None)
        given = ["angle"] * (angle is not None) + ["formula"] * (u is not None or du is not None)
        kind = (given or ["angle"])[0] if kind is None else str(kind).strip().lower()
        if kind in ("dirichlet", "neumann") and not given:
            kind, angle = "angle", "0" if kind == "dirichlet" else "pi/2"
        if kind not in ("angle", "formula", "bounded"):
            raise InputError(self._field("kind"), f"must be angle, formula or bounded, not {shown(kind)}")
        if set(given) - {kind}:
            raise InputError(side or "boundary", 'give only one of: angle; u and du; kind = "bounded"')
        self.__dict__["kind"] = kind
        if kind == "angle":
            self.__dict__["angle"] = Formula(0 if angle is None else angle, self._field("angle"), None)
        elif kind == "formula":
            for key, weight in (("u", u), ("du", du)):
                self.__dict__[key] = _analytic(
                    Formula(0 if weight is None else weight, self._field(key), "lambda")
                )

    @classmethod
    def from_paper(
        cls, beta1: Any, beta2: Any, beta1_prime: Any, beta2_prime: Any, phi: Any, side: str = ""
    ) -> "Boundary":
        """The paper's `β1 u - β2 u' = φ(λ) (β1' u - β2' u')`."""
        prefix = side + "." * bool(side)
        sources = (beta1, beta2, beta1_prime, beta2_prime, phi)
        paper = [
            Formula(s, prefix + k, "lambda" if k == "phi" else None) for s, k in zip(sources, PAPER_KEYS)
        ]
        _analytic(paper[4])
        b1, b2, b1_prime, b2_prime, f = (plain(formula.typed) for formula in paper)
        boundary = cls(u=f"{b1} - {f}*{b1_prime}", du=f"{f}*{b2_prime} - {b2}", side=side)
        boundary.__dict__["paper"] = tuple(paper)
        return boundary

    def _field(self, key: str) -> str:
        return f"{self.side}.{key}" if self.side else key

    @property
    def formulas(self) -> dict[str, Formula]:
        """What was typed, by its key in a problem file."""
        if self.paper:
            return dict(zip(PAPER_KEYS, self.paper))
        return {key: formula for key in ("angle", "u", "du") if (formula := getattr(self, key))}

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={formula.text!r}" for key, formula in self.formulas.items())
        return f"Boundary{'.from_paper' * bool(self.paper)}({arguments or 'kind=' + repr(self.kind)})"

    @cached_property
    def depends_on_lambda(self) -> bool:
        return any(not formula.is_constant for formula in self.formulas.values())

    def check(self, side: str, parameters: Values) -> None:
        """Refuse a condition that is no condition with these values of the parameters."""
        if self.angle:
            angle = self.angle.value(parameters)
            if isinstance(angle, complex) or not math.isfinite(angle):
                raise InputError(
                    f"{side}.angle", "must be a finite real number; for complex weights use u and du"
                )
        elif self.kind == "formula":
            A, B = self.weights(np.array([0.37, -1.91, 5.3 + 0.7j]), parameters)
            for key, weight in (("u", A), ("du", B)):
                if not np.isfinite(weight).any():
                    raise InputError(f"{side}.{'phi' if self.paper else key}", "is infinite or undefined")
            if not (A.any() or B.any()):
                raise InputError(f"{side}.u", "the weights of u and u' are both zero, which is no condition")

    def weights(self, lam: Number, parameters: Values | None = None) -> tuple[Any, Any]:
        """A and B of `A u + B u' = 0` at each λ, free of poles. A bounded end counts as u = 0."""
        lam = np.asarray(lam)
        precise = is_precise(lam)
        if self.kind != "formula":
            A, B = self._cosine_and_sine(parameters, precise)
            return np.full(lam.shape, A), np.full(lam.shape, B)
        names = self._bind(parameters, precise) | {"lambda": lam if precise else lam * 1.0}
        A, B = (evaluate_array(tree, names, lam.shape, precise, True) for tree in self._trees(parameters))
        return A, B

    def taylor(self, center: Number, degree: int, parameters: Values | None = None) -> tuple[list, list]:
        """The coefficients 0 to `degree` of A and B in powers of λ - center. Call inside `precision`."""
        saved, flint.ctx.cap = flint.ctx.cap, degree + 2
        try:
            if self.kind == "formula":
                names = self._bind(parameters, True) | {"lambda": acb_series([acb(center), 1])}
                weights = [evaluate(tree, names, SERIES) for tree in self._trees(parameters)]
            else:
                weights = list(self._cosine_and_sine(parameters, True))
            A, B = ([acb_series(weight)[k].mid() for k in range(degree + 1)] for weight in weights)
            if all(coefficient.is_finite() for coefficient in A + B):
                return A, B
        except (ValueError, ZeroDivisionError):
            pass
        finally:
            flint.ctx.cap = saved
        raise InputError("center", "the boundary condition has no power series at this λ; move the centre")

    def _bind(self, parameters: Values | None, precise: bool) -> dict[str, Any]:
        assert self.u and self.du
        return self.u.bind(parameters, precise) | self.du.bind(parameters, precise)

    def _trees(self, parameters: Values | None) -> tuple[Node, Node]:
        values = self._bind(parameters, False)
        texts = tuple(getattr((parameters or {})[name], "exact", "") for name in values)
        return _cleared(self.u, self.du, tuple(values.items()), texts)

    def _cosine_and_sine(self, parameters: Values | None, precise: bool) -> tuple[Any, Any]:
        formula = self.angle or Formula(0, variable=None)
        angle = formula.value(parameters)
        turns = round(angle / (math.pi / 2))
        on_axis = abs(angle - turns * math.pi / 2) <= 4 * EPSILON * abs(angle)
        cosine, sine = _QUARTER_TURNS[turns % 4]
        if not precise:
            return (float(cosine), float(sine)) if on_axis else (math.cos(angle), math.sin(angle))
        ball = formula(np.array(arb(0)), parameters).item()
        # A slider's 1.5707963267948966 means π/2 at any precision; pi/2 + 1e-30 does not.
        is_rounded = formula.tree.size <= 2
        if on_axis and (
            is_rounded or abs(ball - turns * arb.pi() / 2) <= abs(ball) * arb(2) ** (4 - flint.ctx.prec)
        ):
            return arb(cosine), arb(sine)
        return ball.cos().mid(), ball.sin().mid()

    def latex(self, end: str, parameters: Values | None = None) -> str:
        """The condition at the point whose LaTeX is `end`."""
        u, du = f"u({end})", f"u'({end})"
        if self.kind == "bounded":
            return r"u \text{ bounded at } " + (f"{{{end}}}" if end.startswith("-") else end)
        if self.angle:
            cosine, sine = (1, 1) if self.angle.parameters else self._cosine_and_sine(parameters, False)
            if not (cosine and sine):
                return f"{u if cosine else du} = 0"
            angle = as_factor(self.angle.typed)
            return rf"{u} \cos {angle} + {du} \sin {angle} = 0"
        trees = [formula.typed for formula in self.formulas.values()]
        if not self.paper:
            return f"{_combination(trees[0], u, trees[1], du)} = 0"
        left, right = (_combination(trees[k], u, _negated(trees[k + 1]), du) for k in (0, 2))
        return rf"{left} = {as_factor(trees[4])} \left({right}\right)"


def _analytic(formula: Formula) -> Formula:
    if any(
        node.op in ("abs", "sign", "floor", "<", "<=") and "lambda" in node.names
        for node in walk(formula.tree)
    ):
        raise InputError(
            formula.field, "must be analytic in lambda: no abs, sign, steps or comparisons of it"
        )
    return formula


@lru_cache(maxsize=64)
def _cleared(
    u: Formula, du: Formula, parameters: tuple[tuple[str, Any], ...], texts: tuple[str, ...]
) -> tuple[Node, Node]:
    """Clearing writes parameters out as decimals, so those with exact `texts` are written out first."""
    exact = {name: Formula(text, variable=None).tree for (name, _), text in zip(parameters, texts) if text}
    return without_poles(substitute(u.tree, exact), substitute(du.tree, exact), dict(parameters))


def _negated(node: Node) -> Node:
    return node if node == ZERO else node.args[0] if node.op == "neg" else apply("neg", node)


def _combination(A: Node, u: str, B: Node, du: str) -> str:
    return (term(A, u) + term(B, du)).removeprefix(" + ").strip() or "0"
