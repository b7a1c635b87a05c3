"""What each `spps` command computes and prints."""

import json
import math
import sys
from argparse import Namespace
from decimal import Decimal, localcontext
from typing import Any

import mpmath

import spps_core
from spps_core import InputError, Problem, SolverError, unstable
from spps_core.unstable import Formula

from .console import print_table, printable
from .examples import example, examples, find_problem


def serve(options: Namespace) -> None:
    problem = find_problem(options.problem) if options.problem else None
    if not 0 <= options.port <= 65535:
        raise InputError("--port", "must be from 0 to 65535")
    if not 1 <= options.processes <= 64:
        raise InputError("--processes", "must be from 1 to 64")
    if options.lessons and not options.lessons.is_dir():
        raise InputError("--lessons", f"{options.lessons} is not a folder")
    from . import server

    server.serve(
        problem,
        port=options.port,
        address=options.address,
        open_browser=not options.no_browser,
        lessons=options.lessons,
        processes=options.processes,
        origins=options.allow_origin,
    )


def series(options: Namespace) -> None:
    settings = unstable.Settings(
        options.N, options.M, options.rule, options.center, options.digits, options.x0
    )
    result = spps_core.series(_problem(options), **vars(settings))
    digits = result.digits or 17
    if options.json:
        numbers = {key: [_pair(z, digits) for z in getattr(result, key)] for key in ("coefficients", "roots")}
        used = {key: getattr(result, key) for key in ("N", "M", "rule", "digits")}
        _print_json(numbers | used | {"center": _pair(result.center, digits), "cutoff": _cutoff(result)})
        return
    arithmetic = f"{result.digits} digits" if result.digits else "doubles"
    _print_title(result.problem)
    print(
        f"N = {result.N}, M = {result.M}, {result.rule}, centre {_rounded(result.center, 12)}, {arithmetic}\n"
    )
    try:
        verdicts = spps_core.judge(result)
        judged, summary = (
            list(zip(verdicts.kinds, verdicts.indices, verdicts.digits, verdicts.errors)),
            verdicts.summary,
        )
    except SolverError as error:
        judged, summary = [("unchecked", -1, 0, 0.0)] * len(result.roots), f"The roots are unchecked: {error}"
    rows = [("n", "root of κ_N", "correct digits", "verdict")]
    for root, (kind, index, correct, size) in zip(result.roots, judged):
        if kind in ("spurious", "unchecked"):
            rows.append(("", _rounded(root, 5), "", kind))
        else:
            rows.append((str(index), supported(root, size, digits), str(int(correct)), kind))
    print_table(rows)
    print(f"\n{summary}")
    if result.cutoff:
        print("The series uses the interval [{:.6g}, {:.6g}].".format(*_cutoff(result)))


def solve(options: Namespace) -> None:
    request = {
        key: value for key in ("count", "start", "digits") if (value := getattr(options, key)) is not None
    }
    if options.between:
        if request.keys() & {"count", "start"}:
            raise InputError("--between", "cannot go with --start or --count")
        request["between"] = tuple(Formula(end, "--between", None).value() for end in options.between)
        if any(isinstance(end, complex) for end in request["between"]):
            raise InputError("--between", "takes two real numbers")
    problem = _problem(options)
    spectrum = spps_core.solve(problem, **request)
    found = list(zip(map(int, spectrum.indices), spectrum.eigenvalues, map(float, spectrum.errors)))
    if options.json:
        digits = options.digits + 25 if options.digits else 17
        eigenvalues = [
            {"index": n, **_pair(z, digits), "error": min(e, sys.float_info.max)} for n, z, e in found
        ]
        continuum = None if spectrum.continuum is None else float(spectrum.continuum)
        notes = {"notes": list(spectrum.notes), "cutoff": _cutoff(spectrum), "continuum": continuum}
        _print_json({"eigenvalues": eigenvalues, "ordered": bool(spectrum.ordered)} | notes)
        return
    _print_title(problem)
    rows = [(str(n), supported(z, e, options.digits or 16), f"{e:.0e}") for n, z, e in found]
    if rows:
        print_table([("n", "eigenvalue", "error"), *rows])
    else:
        print("There is no eigenvalue in that range.")
    if spectrum.notes:
        print("", *spectrum.notes, sep="\n")


def ivp(options: Namespace) -> None:
    _solve_at(spps_core.initial_value, options, options.u, options.du)


def bvp(options: Namespace) -> None:
    _solve_at(spps_core.boundary_value, options, options.left, options.right)


def _solve_at(method: Any, options: Namespace, *data: str | None) -> None:
    problem = _problem(options)
    request = {key: getattr(options, key) for key in ("pieces", "at", "N", "center", "digits")}
    result = method(problem, options.lam, *data, **request)
    digits, rows = result.digits or 17, list(zip(result.points, result.values, result.slopes))
    N, pieces = len(result.partial_sums) - 1, len(result.cuts) + 1
    error, bound = float(result.errors[-1]), float(result.bounds[-1].max())
    if options.json:
        table = [
            {"x": _decimal(x, digits), "u": _pair(u, digits), "du": _pair(du, digits)} for x, u, du in rows
        ]
        sizes = {"error": error, "bound": bound, "log10_c": result.log10_c}
        sums = {"N": N, "pieces": pieces} | {k: v if math.isfinite(v) else None for k, v in sizes.items()}
        about = {"error": result.error, "series": sums, "notes": list(result.notes)}
        _print_json({"lambda": _pair(result.lam, 17), "solution": table} | about)
        return
    _print_title(problem)
    print(f"λ = {_rounded(result.lam, 15)}\n")
    # The error of u' stands to its size as that of u does.
    slope_error = result.error * float(max(map(abs, result.slopes))) / (float(abs(result.u).max()) or 1.0)
    shown = [
        (
            _rounded(x, 8),
            supported(u, result.error, digits),
            supported(du, max(slope_error, result.error), digits),
        )
        for x, u, du in rows
    ]
    print_table([("x", "u", "u'"), *shown])
    limit = "" if math.isnan(bound) else f", and its bound is {bound:.1e}"
    print(
        f"\nThe partial sum of order {N} on {pieces} piece{'s' * (pieces > 1)} is off by {error:.1e}{limit}."
    )
    for note in result.notes:
        print(note)


def list_examples(options: Namespace) -> None:
    if options.name:
        sys.stdout.flush()
        sys.stdout.buffer.write(spps_core.dumps(example(options.name)).encode())  # a file is always UTF-8
        return
    for name, problem in examples().items():
        print(f"{name:<20}{problem.title}")


def paper(options: Namespace) -> None:
    from .paper.report import print_tables

    print_tables(options.tables, options.json)


def lessons(options: Namespace) -> None:
    from .teaching.rehearsal import check_lessons

    check_lessons(options.source)


COMMANDS = {"serve": serve, "series": series, "solve": solve, "examples": list_examples, "paper": paper}
COMMANDS |= {"ivp": ivp, "bvp": bvp, "lessons": lessons}


def _problem(options: Namespace) -> Problem:
    values = {}
    for assignment in options.set:
        name, equals, values[name] = assignment.partition("=")
        if not equals:
            raise InputError("--set", f"takes NAME=VALUE, not {assignment!r}")
    return find_problem(options.problem).with_parameters(**values)


def _print_title(problem: Problem) -> None:
    values = [f"{name} = {parameter.value:.12g}" for name, parameter in problem.parameters.items()]
    if heading := ", ".join(filter(None, [printable(problem.title), *values])):
        print(heading)


def _print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=1))


def _cutoff(result: Any) -> Any:
    return result.cutoff and [float(end) for end in result.cutoff]


def _decimal(value: Any, digits: int) -> str:
    return mpmath.nstr(value, digits) if isinstance(value, mpmath.mpf) else repr(float(value) + 0.0)


def _pair(value: Any, digits: int) -> dict[str, str]:
    return {"re": _decimal(value.real, digits), "im": _decimal(value.imag, digits)}


def _rounded(value: Any, digits: int) -> str:
    z = complex(value)
    return f"{z.real:.{digits}g}" + (
        f" {'-' if z.imag < 0 else '+'} {abs(z.imag):.{digits}g}i" if z.imag else ""
    )


def supported(value: Any, error: float, digits: int) -> str:
    """`value` to at most `digits` digits, ending at the last place that its error moves by at most one."""
    real, imaginary = (Decimal(_decimal(part, digits + 5)) for part in (value.real, value.imag))
    size = max(abs(real), abs(imaginary))
    if not (size.is_finite() and error < float("inf")):
        return _rounded(value, 3)
    place = (size or Decimal(1)).adjusted() + 1 - digits
    if error > 0:
        place = max(place, Decimal(2 * error).adjusted() + 1)

    def text(part: Decimal) -> str:
        with localcontext(prec=digits + 5):
            part = part.quantize(Decimal(1).scaleb(place))
        part = part or part.copy_abs()
        return (
            f"{part:f}"
            if place <= 0 and (size > Decimal("1e-6") or not part) and place > -250
            else f"{part:g}"
        )

    if imaginary.copy_abs() <= Decimal(5).scaleb(place - 1):
        return text(real)
    return f"{text(real)} {'-' if imaginary < 0 else '+'} {text(imaginary.copy_abs())}i"
