"""`error_budget`: what the error of one root is made of, and what would lessen it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import mpmath
import numpy as np

from ..arithmetic import Number, Progress, epsilon
from ..errors import SppsError
from ..problem import limits
from ..results.series import Series
from .reference import correct_digits
from .target import Target, short_center
from .verdicts import listed

MAX_ADVISED_M = 10_000
MORE_DIGITS = 15
NOISE_MARGIN = 4  # a difference must be this many times the rounding error to be told from it
WORTHWHILE = 3  # advice must divide the error by this
NEAR_THE_LIMIT = 3  # digits short of all that the arithmetic holds

Changes = dict[str, Any]

CAUSES = {
    "truncation": "Truncation limits this root: the terms past degree {N} still matter here.",
    "quadrature": "Quadrature limits this root: the integrals on {M} subintervals are too coarse.",
    "rounding": "Rounding limits this root: large terms cancel, and neither N nor M can mend that.",
    "cutoff": "The cut-off limits this root: its eigenfunction reaches past the interval in use.",
}


@dataclass(frozen=True, eq=False)
class Budget:
    """The absolute `error` of the root nearest to eigenvalue `index`, and its `parts` by source.

    The sources are "truncation", "quadrature", "rounding" and, on an infinite interval, "cutoff". Those
    in `hidden` are too small to measure beside the rounding error, and their part is an upper bound.
    `settings` are the arguments of `series` that follow the `advice`; `promised` is the number of
    correct digits that they gave when tried, or None if they change the arithmetic and were not.
    `scale` is what digits are counted against.
    """

    index: int
    eigenvalue: complex
    scale: float
    error: float
    digits: int
    parts: dict[str, float]
    hidden: tuple[str, ...]
    limit: str
    advice: str
    settings: Changes
    promised: int | None


def error_budget(series: Series, index: int, progress: Progress | None = None) -> Budget:
    """Measure each source of error by removing it and seeing how far the root moves."""
    report = progress or (lambda fraction, text: None)
    report(0.0, "Converging on the eigenvalue")
    target = Target.of(series, index)
    error = target.miss()
    report(0.2, "Measuring the sources of error")
    long = target.varied(N=_enough_terms(target))
    root, settled = target.root(series), target.root(long)
    noise = target.rounding(long)
    parts = {"truncation": target.between(root, settled), "quadrature": target.between(settled, target.exact)}
    if not np.isfinite(series.problem.ends()).all():
        M = max(4 * series.M if series.rule == "chebyshev" else 0, 128)
        fine = target.root(target.varied(N=long.N, M=min(M, MAX_ADVISED_M), rule="chebyshev"))
        parts |= {"quadrature": target.between(settled, fine), "cutoff": target.between(fine, target.exact)}
    floor = NOISE_MARGIN * noise + target.error
    hidden = tuple(name for name, size in parts.items() if size <= floor)
    seen = {name: size for name, size in parts.items() if name not in hidden} | {"rounding": noise}
    limit = max(seen, key=lambda name: seen[name])
    parts = dict.fromkeys(parts, floor) | seen
    report(0.6, "Trying the remedies")
    digits = int(correct_digits(error, target.scale))
    cause = CAUSES[limit].format(N=series.N, M=series.M)
    settings: Changes
    if limit == "rounding" and noise > target.spacing / 100:
        cause = "This eigenvalue is too far from the centre: rounding would swamp it at any N or M."
    if limit == "rounding" and digits >= -np.log10(epsilon(series.digits)) - NEAR_THE_LIMIT:
        cause, settings, after = "This root is about as good as the arithmetic allows.", {}, None
    else:
        settings, after = _remedy(target, limit, long.N, error)
    if not settings and limit == "rounding" and (series.digits or 0) < limits.MAX_DIGITS:
        settings = _more_digits(target, long.N)
    promised = None if after is None else int(correct_digits(after, target.scale))
    advice = f"{cause} {_in_words(settings)}"
    measured = target.index, target.value, target.scale, error, digits
    return Budget(*measured, parts, hidden, limit, advice, settings, promised)


def _enough_terms(target: Target) -> int:
    """A degree whose last terms are lost in rounding at the eigenvalue, if the integrals are good."""
    N, reach = target.base.N, mpmath.mpf(abs(target.value - target.base.center))
    while True:
        N = min(N + max(N // 2, 16), limits.MAX_N)
        long = target.varied(N=N, **_good_integrals(target.base))
        last = max(abs(long.coefficients[k]) * reach**k for k in (N - 1, N))
        if N > limits.MAX_PAGE_N or not last > float(long.rounding(target.value)):
            return N


def _good_integrals(base: Series) -> Changes:
    return {"rule": "chebyshev", "M": int(np.clip(base.M, 32, 128)) if base.rule == "chebyshev" else 32}


def _remedy(target: Target, limit: str, enough: int, error: float) -> tuple[Changes, float | None]:
    """The first remedy that gains a digit, or else the best worthwhile one; and the error that it leaves."""
    best: tuple[Changes, float | None] = {}, None
    for changes in _remedies(target, limit, min(enough, limits.MAX_PAGE_N)):
        changes = {name: value for name, value in changes.items() if value != getattr(target.base, name)}
        with suppress(SppsError):  # past the limits on work
            after = target.miss(**changes)
            if after < (best[1] or min(error / WORTHWHILE, target.spacing / 100)):
                best = changes, after
                if after < error / 10:
                    break
    return best


def _remedies(target: Target, limit: str, enough: int) -> Iterator[Changes]:
    """The simplest first; the later ones also mend what would be the next limit."""
    base = target.base
    shift: dict[str, Number] = {"center": short_center(target.value, target.spacing)}
    finer: Changes = {"M": min(4 * base.M, max(MAX_ADVISED_M, base.M))}
    best = {"rule": "chebyshev", "M": 2 * _good_integrals(base)["M"]}
    if limit == "truncation":
        goal = 10 * target.miss(N=enough)
        degrees = np.unique(np.linspace(base.N + 1, max(enough, base.N), 12).astype(int)).tolist()
        yield {"N": next((N for N in degrees if target.miss(N=N) < goal), base.N)}
    elif limit == "quadrature":
        yield finer
        yield best
    yield shift
    longer = {"N": max(enough, base.N)}
    yield shift | longer
    yield shift | longer | best


def _more_digits(target: Target, enough: int) -> Changes:
    """More digits, with the terms and the rule that it takes to use them."""
    base = target.base
    changes = {
        "digits": min((base.digits or 15) + MORE_DIGITS, limits.MAX_DIGITS),
        "N": max(min(enough, limits.MAX_PAGE_N), base.N),
        **_good_integrals(base),
    }
    return {name: value for name, value in changes.items() if value != getattr(base, name)}


def _in_words(settings: Changes) -> str:
    wording = {
        "center": "move the centre to the eigenvalue",
        "digits": "work with {} digits",
        "N": "raise N to {}",
        "rule": "take the Chebyshev rule",
        "M": "set M to {}",
    }
    steps = [text.format(settings[name]) for name, text in wording.items() if name in settings]
    if not steps:
        return "No change of the settings that was tried does better."
    return f"To do better, {listed(steps)}."
