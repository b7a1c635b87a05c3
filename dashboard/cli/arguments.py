"""The `spps` command. NumPy and Panel are imported only once a command needs them."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

PROBLEM_HELP = "a problem file, or a name from `spps examples`"
# These take formulas, and argparse would mistake one such as -pi or -1+2i for an option.
FORMULA_OPTIONS = {"--center": 1, "--centre": 1, "--x0": 1, "--between": 2}
FORMULA_OPTIONS |= dict.fromkeys(("--lambda", "--u", "--du", "--left", "--right", "--at"), 1)


class _TerseParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version  # which is slow to import

        print(f"SPPS Lab {version('spps-lab')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = _TerseParser(prog="spps", description="SPPS Lab. With no command, it opens the dashboard.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    serve = command("serve", "open the dashboard")
    serve.add_argument("problem", nargs="?", metavar="PROBLEM", help=PROBLEM_HELP)
    serve.add_argument("--port", type=int, default=5006, help="the port to listen on (default: 5006)")
    serve.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.add_argument("--lessons", type=Path, metavar="DIR", help="a folder of your own lessons")
    serve.add_argument(
        "--processes", type=int, help="server processes (default: 1, or for a network up to 4)"
    )
    serve.add_argument(
        "--allow-origin", action="append", default=[], metavar="HOST", help="a name by which visitors come"
    )

    site = command("site", "write the lab as static files, for any web host")
    site.add_argument("folder", type=Path, metavar="DIR", help="where to write them")
    site.add_argument("problem", nargs="?", metavar="PROBLEM", help=PROBLEM_HELP)
    site.add_argument("--lessons", type=Path, metavar="DIR", help="a folder of your own lessons")
    site.add_argument("--runtime", type=Path, metavar="DIR", help="an unpacked Pyodide, not to fetch one")
    site.add_argument(
        "--wheel", action="append", type=Path, default=[], metavar="FILE", help="use this, not to fetch it"
    )

    series = command("series", "the polynomial κ_N, its roots, and which of them are eigenvalues")
    solve = command("solve", "converged eigenvalues, with error estimates")
    ivp = command("ivp", "the solution at a given λ with given u(a) and u'(a)")
    bvp = command("bvp", "the solution at a given λ with given values for the two conditions")
    ivp.add_argument("--u", metavar="A", help="u(a) (default: 0)")
    ivp.add_argument("--du", metavar="B", help="u'(a) (default: 1)")
    bvp.add_argument("--left", metavar="A", help="the value of the left condition, in place of 0")
    bvp.add_argument("--right", metavar="B", help="that of the right condition (with neither given: 1)")
    for given in (ivp, bvp):
        given.add_argument("--lambda", dest="lam", metavar="λ", help="where to solve: 30, -pi^2 or 3+2i")
        given.add_argument(
            "--at", action="append", metavar="x", help="a point to print (default: 11 of them)"
        )
        given.add_argument("-N", type=int, metavar="n", help="the order of the partial sum to judge")
        given.add_argument("--pieces", type=int, metavar="k", help="restart the series on k equal pieces")
        given.add_argument("--center", "--centre", metavar="λ0", help="the centre of the series")
        given.add_argument("--digits", type=int, metavar="d", help="ask for d correct digits")
    for numerical in (series, solve, ivp, bvp):
        numerical.add_argument("problem", metavar="PROBLEM", help=PROBLEM_HELP)
    series.add_argument("-N", type=int, metavar="n", help="the degree of the series")
    series.add_argument("-M", type=int, metavar="m", help="the number of panels for the integrals")
    series.add_argument("--rule", help="trapezoid, simpson or chebyshev")
    series.add_argument("--center", "--centre", metavar="λ0", help="the centre: 66, -pi^2 or 3+2i")
    series.add_argument("--x0", metavar="x", help="the base point of the integrals")
    series.add_argument("--digits", type=int, metavar="d", help="work to d digits instead of doubles")
    solve.add_argument("--start", type=int, metavar="i", help="the first index")
    solve.add_argument("--count", type=int, metavar="k", help="how many (default: 10)")
    solve.add_argument("--between", nargs=2, metavar=("LO", "HI"), help="instead, all in this range of λ")
    solve.add_argument("--digits", type=int, metavar="d", help="ask for d correct digits")
    solve.add_argument("--csv", nargs="?", const="-", metavar="FILE", help="print CSV, or write it to a file")
    solve.add_argument("--eigenfunctions", metavar="FILE", help="write them there as CSV; - prints them")
    solve.add_argument(
        "--points", type=int, default=201, metavar="n", help="rows of that file (default: 201)"
    )
    for numerical in (series, solve, ivp, bvp):
        numerical.add_argument(
            "--set", action="append", default=[], metavar="NAME=VALUE", help="give a parameter another value"
        )

    examples = command("examples", "list the examples, or print one as a problem file")
    examples.add_argument("name", nargs="?", metavar="NAME", help="the example to print")
    lessons = command("lessons", "check and play lesson files")
    lessons.add_argument(
        "source", nargs="?", type=Path, metavar="DIR", help="a folder of lessons, or one file"
    )
    paper = command("paper", "recompute the paper's tables")
    paper.add_argument("tables", nargs="*", metavar="TABLE", help="which tables (default: all)")
    for printing in (series, solve, ivp, bvp, paper):
        printing.add_argument("--json", action="store_true", help="print JSON instead of a table")
    return parser


def _prepared(arguments: Sequence[str]) -> list[str]:
    words = list(arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    for at, word in enumerate(words):
        for k in range(at + 1, min(at + 1 + FORMULA_OPTIONS.get(word, 0), len(words))):
            words[k] = words[k] if words[k].startswith("--") else " " + words[k]
    return words


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small: BLAS threads only fight each other, and the other visitors.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from ..style.console import tolerate_any_encoding

    tolerate_any_encoding()
    options = _parser().parse_args(_prepared(sys.argv[1:] if arguments is None else arguments))
    module = import_module(".hosting" if options.command in ("serve", "site") else ".commands", __package__)
    try:
        module.COMMANDS[options.command](options)
        sys.stdout.flush()
    except ValueError as error:
        from spps_core import SppsError

        if not isinstance(error, SppsError):
            raise
        print(f"spps: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `spps solve ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
