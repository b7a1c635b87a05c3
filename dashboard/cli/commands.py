"""The `spps` commands that compute, and what they print."""

import json
import math
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path

import spps_core
from spps_core import InputError, Problem, Series, Solution, Spectrum
from spps_core.unstable import finite_number

from ..state.examples import example, examples, find_problem
from ..style.console import print_table, printable, progress_line
from ..style.text import in_full
from .numerals import as_pair, rounded, supported


def series(options: Namespace) -> None:
    settings = {key: getattr(options, key) for key in ("N", "M", "rule", "center", "digits", "x0")}
    with progress_line() as progress:
        result = spps_core.series(_problem(options), **settings, progress=progress)
    digits = result.digits or 17
    if options.json:
        numbers = {
            key: [as_pair(z, digits) for z in getattr(result, key)] for key in ("coefficients", "roots")
        }
        used = {key: getattr(result, key) for key in ("N", "M", "rule", "digits")}
        _print_json(numbers | used | {"center": as_pair(result.center, digits), "cutoff": _cutoff(result)})
        return
    arithmetic = f"{result.digits} digits" if result.digits else "doubles"
    _print_title(result.problem)
    print(
        f"N = {result.N}, M = {result.M}, {result.rule}, centre {rounded(result.center, 12)}, {arithmetic}\n"
    )
    with progress_line("Judging the roots"):
        verdicts = spps_core.judge(result)
    judged = zip(verdicts.kinds, verdicts.indices, verdicts.digits, verdicts.errors)
    rows = [("n", "root of κ_N", "correct digits", "verdict")]
    for root, (kind, index, correct, size) in zip(result.roots, judged):
        if kind in ("spurious", "unchecked"):
            rows.append(("", rounded(root, 5), "", kind))
        else:
            rows.append((str(index), supported(root, size, digits), str(int(correct)), kind))
    print_table(rows)
    print(f"\n{verdicts.summary}")
    if cutoff := _cutoff(result):
        print("The series uses the interval [{:.6g}, {:.6g}].".format(*cutoff))


def solve(options: Namespace) -> None:
    request = {
        key: value for key in ("count", "start", "digits") if (value := getattr(options, key)) is not None
    }
    if options.between:
        if request.keys() & {"count", "start"}:
            raise InputError("--between", "cannot go with --start or --count")
        request["between"] = tuple(finite_number(end.strip(), "--between") for end in options.between)
    if options.csv and options.json:
        raise InputError("--csv", "cannot go with --json")
    problem = _problem(options)
    with progress_line() as progress:
        spectrum = spps_core.solve(problem, **request, progress=progress)
    if options.csv or options.eigenfunctions:
        _write_tables(spectrum, options)
    if "-" in (options.csv, options.eigenfunctions):
        sys.stderr.write("".join(f"{note}\n" for note in spectrum.notes))
        return
    found = list(zip(map(int, spectrum.indices), spectrum.eigenvalues, map(float, spectrum.errors)))
    if options.json:
        digits = options.digits + 25 if options.digits else 17
        eigenvalues = [
            {"index": n, **as_pair(z, digits), "error": min(e, sys.float_info.max)} for n, z, e in found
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
        print("No eigenvalue was found in that range.")
    if spectrum.notes:
        print("", *spectrum.notes, sep="\n")


def ivp(options: Namespace) -> None:
    _solve_at(spps_core.initial_value, options, options.u, options.du)


def bvp(options: Namespace) -> None:
    _solve_at(spps_core.boundary_value, options, options.left, options.right)


def _solve_at(method: Callable[..., Solution], options: Namespace, *data: str | None) -> None:
    problem = _problem(options)
    request = {key: getattr(options, key) for key in ("pieces", "at", "N", "center", "digits")}
    with progress_line() as progress:
        result = method(problem, options.lam, *data, **request, progress=progress)
    digits, rows = (
        result.digits or 17,
        list(zip(result.points, result.values, result.slopes, result.slope_errors)),
    )
    N, pieces = len(result.partial_sums) - 1, len(result.cuts) + 1
    error, bound = float(result.errors[-1]), float(result.bounds[-1].max())
    if options.json:
        table = [
            {
                "x": in_full(x, digits),
                "u": as_pair(u, digits),
                "du": as_pair(du, digits),
                "du_error": min(float(e), sys.float_info.max),
            }
            for x, u, du, e in rows
        ]
        sizes = {"error": error, "bound": bound, "log10_c": result.log10_c}
        sums = {"N": N, "pieces": pieces} | {k: v if math.isfinite(v) else None for k, v in sizes.items()}
        about = {"error": result.error, "series": sums, "notes": list(result.notes)}
        _print_json({"lambda": as_pair(result.lam, 17), "solution": table} | about)
        return
    _print_title(problem)
    print(f"λ = {rounded(result.lam, 15)}\n")
    shown = [
        (rounded(x, 8), supported(u, result.error, digits), supported(du, slope_error, digits))
        for x, u, du, slope_error in rows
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
    from .paper import print_tables

    print_tables(options.tables, options.json)


def lessons(options: Namespace) -> None:
    from ..teaching.rehearsal import check_lessons

    check_lessons(options.source)


COMMANDS = {"series": series, "solve": solve, "examples": list_examples, "paper": paper}
COMMANDS |= {"ivp": ivp, "bvp": bvp, "lessons": lessons}


def _problem(options: Namespace) -> Problem:
    values = {}
    for assignment in options.set:
        name, equals, values[name] = assignment.partition("=")
        if not equals:
            raise InputError("--set", f"takes NAME=VALUE, not {assignment!r}")
    return find_problem(options.problem).with_parameters(**values)


def _write_tables(spectrum: Spectrum, options: Namespace) -> None:
    from ..views.share.converged import eigenfunctions_csv, eigenvalues_csv

    if options.eigenfunctions:
        _write(options.eigenfunctions, eigenfunctions_csv(spectrum, options.points))
    if options.csv:
        _write(options.csv, eigenvalues_csv(spectrum))


def _write(path: str, text: str) -> None:
    """To standard output, if the path is a dash."""
    if path == "-":
        sys.stdout.write(text)
        return
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(path, f"cannot be written: {error.strerror}") from None


def _print_title(problem: Problem) -> None:
    values = [
        f"{name} = {printable(p.exact) or rounded(p.value, 15)}" for name, p in problem.parameters.items()
    ]
    if heading := ", ".join(filter(None, [printable(problem.title), *values])):
        print(heading)


def _print_json(data: Mapping[str, object]) -> None:
    print(json.dumps(data, indent=1))


def _cutoff(result: Series | Spectrum) -> list[float] | None:
    return [float(end) for end in result.cutoff] if result.cutoff else None
