"""Spectral parameter power series for Sturm-Liouville problems."""

from . import limits
from .boundary import Boundary
from .decoding import decode, read_text
from .errors import InputError, SolverError, SppsError
from .formula import Formula
from .problem import Problem
from .problem_file import dumps, from_dict, load, loads, read_toml, to_dict
from .settings import Parameter, Settings, View

__all__ = [
    "Boundary",
    "Formula",
    "InputError",
    "Parameter",
    "Problem",
    "Settings",
    "SolverError",
    "SppsError",
    "View",
    "decode",
    "dumps",
    "from_dict",
    "limits",
    "load",
    "loads",
    "read_text",
    "read_toml",
    "to_dict",
]
