"""Where a build puts what a visit looks for."""

from importlib.metadata import version

FILES = "spps-files"  # the site's one folder
PANEL_URL = f"{FILES}/panel-{version('panel')}/"
OWN_PROBLEM, OWN_LESSONS = "own/problem.toml", "own/lessons"  # among Python's files
