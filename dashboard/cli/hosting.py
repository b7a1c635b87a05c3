"""`spps serve` and `spps site`. Nothing large is imported up here: see hosts/server.py."""

from argparse import Namespace
from typing import TYPE_CHECKING

from ..style.console import steps

if TYPE_CHECKING:
    from spps_core import Problem


def serve(options: Namespace) -> None:
    from ..hosts import server

    server.serve(
        _checked(options),
        port=options.port,
        address=options.address,
        open_browser=not options.no_browser,
        lessons=options.lessons,
        processes=options.processes,
        origins=options.allow_origin,
    )


def site(options: Namespace) -> None:
    problem = _checked(options)
    from ..hosts.site.build import build_site

    with steps() as report:
        build_site(options.folder, problem, options.lessons, options.runtime, options.wheel, report)
    print(f"The site is in {options.folder}. Copy that folder to any web host, or try it here:")
    print(f'  python -m http.server --bind 127.0.0.1 --directory "{options.folder}"')


def _checked(options: Namespace) -> "Problem | None":
    """The problem to open on, if one is named; a missing folder of lessons is refused."""
    if not (options.problem or options.lessons):
        return None
    from spps_core import InputError

    from ..state.examples import find_problem

    if options.lessons and not options.lessons.is_dir():
        raise InputError("--lessons", f"{options.lessons} is not a folder")
    return find_problem(options.problem) if options.problem else None


COMMANDS = {"serve": serve, "site": site}
