"""The condition at one end of the interval, and a condition that ties the two ends together."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import flint
import numpy as np
from flint import arb

from ..arithmetic import EPSILON, Number, is_precise
from ..errors import InputError
from .formula.formula import Formula, Values
from .formula.latex import as_factor, term
from .formula.scope import Scope
from .formula.tree import ZERO, Node, apply, number, plain
from .limits import shown
from .weights import Weighted, analytic

PAPER_KEYS = ("beta1", "beta2", "beta1_prime", "beta2_prime", "phi")
_OF_LAMBDA = ("u", "du", "phi")
_QUARTER_TURNS = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass(frozen=True, init=False, repr=False)
class Boundary(Weighted):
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
        self._read(sources, Scope())

    @classmethod
    def from_paper(
        cls, beta1: Any, beta2: Any, beta1_prime: Any, beta2_prime: Any, phi: Any, side: str = ""
    ) -> "Boundary":
        """The paper's `β1 u - β2 u' = φ(λ) (β1' u - β2' u')`."""
        boundary = cls(u=1, side=side)
        sources = (beta1, beta2, beta1_prime, beta2_prime, phi)
        boundary._read(dict(zip(PAPER_KEYS, sources)), Scope())
        return boundary

    @classmethod
    def of(cls, u: Formula, du: Formula) -> "Boundary":
        """From weights that have been read in their problem's scope."""
        boundary = cls(u=1)
        boundary.__dict__.update(u=analytic(u), du=analytic(du))
        return boundary

    def declaring(self, scope: Scope) -> "Boundary":
        """The same condition, read with a problem's names."""
        if all(formula.is_bare for formula in self.formulas.values()):
            return self
        read = copy.copy(self)
        read._read(self.formulas, scope)
        return self if read == self else read

    def _read(self, sources: Mapping[str, Any], declared: Scope) -> None:
        def read(key: str, source: Any) -> Formula:
            return analytic(
                Formula(source, self._field(key), "lambda" if key in _OF_LAMBDA else None, declared)
            )

        formulas = {key: read(key, source) for key, source in sources.items()}
        self.__dict__.pop("depends_on_lambda", None)
        if "phi" in formulas:
            b1, b2, b1_prime, b2_prime, f = (plain(formula.typed) for formula in formulas.values())
            self.__dict__["paper"] = tuple(formulas.values())
            formulas = {"u": read("u", f"{b1} - {f}*{b1_prime}"), "du": read("du", f"{f}*{b2_prime} - {b2}")}
        self.__dict__.update(formulas)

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

    @property
    def terms(self) -> tuple[Formula, ...]:
        return (self.u, self.du) if self.u and self.du else ()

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

    def weights(self, lam: Number, parameters: Values | None = None) -> tuple[Any, ...]:
        """A and B of `A u + B u' = 0` at each λ, free of poles. A bounded end counts as u = 0."""
        if self.kind == "formula":
            return super().weights(lam, parameters)
        lam = np.asarray(lam)
        A, B = self._cosine_and_sine(parameters, is_precise(lam))
        return np.full(lam.shape, A), np.full(lam.shape, B)

    def _series(self, center: Number, parameters: Values | None) -> Sequence[Any]:
        if self.kind == "formula":
            return super()._series(center, parameters)
        return self._cosine_and_sine(parameters, True)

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

    def latex(self, end: str, parameters: Values | None = None, unknown: str = "u") -> str:
        """The condition at the point whose LaTeX is `end`."""
        u, du = f"{unknown}({end})", f"{unknown}'({end})"
        if self.kind == "bounded":
            return unknown + r" \text{ bounded at } " + (f"{{{end}}}" if end.startswith("-") else end)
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


@dataclass(frozen=True)
class Tie(Weighted):
    """The weights of u(a), u'(a), u(b) and u'(b) in a sum that vanishes; if `on_flux`, of p u' for u'."""

    formulas: tuple[Formula, ...]
    on_flux: bool = False

    @classmethod
    def of(cls, weights: Sequence[Node], scope: Scope, on_flux: bool = False) -> "Tie":
        return cls(tuple(analytic(Formula(tree, "conditions", "lambda", scope)) for tree in weights), on_flux)

    @property
    def terms(self) -> tuple[Formula, ...]:
        return self.formulas


def periodic_ties(multiplier: int) -> tuple[Tie, ...]:
    """u and p u' at b are `multiplier` times their values at a."""
    rows = ((-multiplier, 0, 1, 0), (0, -multiplier, 0, 1))
    return tuple(Tie.of([number(weight) for weight in row], Scope(), on_flux=True) for row in rows)


def check_ties(ties: Sequence[Tie], parameters: Values) -> None:
    """Refuse two conditions that say only one thing."""
    rows = np.array([tie.weights(np.array([0.37, -1.91, 5.3 + 0.7j]), parameters) for tie in ties])
    if not np.isfinite(rows).all(axis=(0, 1)).any():
        raise InputError("conditions", "a weight is infinite or undefined")
    products = rows[0, :, None] * rows[1]
    if not (abs(products - products.swapaxes(0, 1)) > 4 * EPSILON * abs(products)).any():
        raise InputError(
            "conditions", "the two are not independent: one says nothing, or only repeats the other"
        )


def _negated(node: Node) -> Node:
    return node if node == ZERO else node.args[0] if node.op == "neg" else apply("neg", node)


def _combination(A: Node, u: str, B: Node, du: str) -> str:
    return (term(A, u) + term(B, du)).removeprefix(" + ").strip() or "0"
