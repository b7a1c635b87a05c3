"""The condition at one end of the interval."""

import copy
import math
from collections.abc import Mapping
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
from .formula.poles import branched_parts, without_poles
from .formula.tree import ZERO, Node, apply, plain, substitute, walk
from .limits import shown

PAPER_KEYS = ("beta1", "beta2", "beta1_prime", "beta2_prime", "phi")
_OF_LAMBDA = ("u", "du", "phi")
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
        sources = {"angle": {"angle": angle}, "formula": {"u": u, "du": du}, "bounded": {}}[kind]
        sources = {key: 0 if source is None else source for key, source in sources.items()}
        self.__dict__.update(vars(self._with_formulas(sources, frozenset())))

    @classmethod
    def from_paper(
        cls, beta1: Any, beta2: Any, beta1_prime: Any, beta2_prime: Any, phi: Any, side: str = ""
    ) -> "Boundary":
        """The paper's `β1 u - β2 u' = φ(λ) (β1' u - β2' u')`."""
        boundary = cls(u=1, side=side)
        sources = (beta1, beta2, beta1_prime, beta2_prime, phi)
        return boundary._with_formulas(dict(zip(PAPER_KEYS, sources)), frozenset())

    def declaring(self, names: frozenset[str]) -> "Boundary":
        """The same condition, read with these names as parameters."""
        read = self._with_formulas(self.formulas, names)
        return self if read == self else read

    def _with_formulas(self, sources: Mapping[str, Any], declared: frozenset[str]) -> "Boundary":
        def read(key: str, source: Any) -> Formula:
            return _analytic(
                Formula(source, self._field(key), "lambda" if key in _OF_LAMBDA else None, declared)
            )

        boundary, formulas = copy.copy(self), {key: read(key, source) for key, source in sources.items()}
        boundary.__dict__.pop("depends_on_lambda", None)
        if "phi" in formulas:
            b1, b2, b1_prime, b2_prime, f = (plain(formula.typed) for formula in formulas.values())
            boundary.__dict__["paper"] = tuple(formulas.values())
            formulas = {"u": read("u", f"{b1} - {f}*{b1_prime}"), "du": read("du", f"{f}*{b2_prime} - {b2}")}
        boundary.__dict__.update(formulas)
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

    def sets_to_zero(self, parameters: Values) -> str:
        """ "u" or "u'" if the condition says just that this vanishes, and otherwise nothing."""
        if self.kind == "bounded" or self.depends_on_lambda:
            return ""
        A, B = self.weights(0.0, parameters)
        return "u" if B == 0 else "u'" if A == 0 else ""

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

    def branch_cuts(self, parameters: Values) -> list[tuple[complex, complex]]:
        """For each root or logarithm of something linear in λ that makes the weights jump: its branch point,
        and the direction from there in which its argument is positive. The cut runs the other way.
        """
        if not self.depends_on_lambda:
            return []
        names, cuts = self._bind(parameters, False), []
        for part in {part for tree in self._trees(parameters) for part in branched_parts(tree)}:
            at_0, at_1, at_2 = (
                evaluate_array(part, names | {"lambda": np.arange(3.0)}, (3,), False, True) + 0j
            )
            if not abs(at_2 - 2 * at_1 + at_0) <= 1e-12 * (abs(at_0) + abs(at_1)):
                continue
            point, heading = 0 - at_0 / (at_1 - at_0), abs(at_1 - at_0) / (at_1 - at_0)
            along = point - heading * (abs(point) + 1 / abs(at_1 - at_0)) * np.geomspace(1e-3, 7, 9)
            above, below = (
                np.array(self.weights(along + k * (along - point), parameters)) for k in (1e-12j, -1e-12j)
            )
            if (abs(above - below) > 1e-6 * abs(above).max(axis=0)).any():  # cos(√λ) has no cut
                cuts.append((complex(point), complex(heading)))
        return cuts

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
