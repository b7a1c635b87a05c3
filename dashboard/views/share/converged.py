"""Converged eigenvalues and their eigenfunctions as CSV, for the page and for the command line."""

import numpy as np

from spps_core import Spectrum
from spps_core.unstable import sampled_eigenfunctions

from ...style.text import in_full


def eigenvalues_csv(spectrum: Spectrum) -> str:
    """Every digit that was computed; the error says how many count."""
    digits = spectrum.digits or 17
    rows = [
        f"{index},{in_full(value.real, digits)},{in_full(value.imag, digits)},{error:.1e}\n"
        for index, value, error in zip(spectrum.indices, spectrum.eigenvalues, spectrum.errors)
    ]
    return "".join(["index,re,im,error\n", *rows])


def eigenfunctions_csv(spectrum: Spectrum, points: int = 201) -> str:
    """A column for each, or two if they are complex. A cell is empty where there is no finite value."""
    x, functions = sampled_eigenfunctions(spectrum, points)
    parts = {"_re": np.real, "_im": np.imag} if np.iscomplexobj(functions) else {"": np.real}
    columns = {spectrum.problem.variable: x} | {
        f"{spectrum.problem.unknown}{index}{suffix}": part(function)
        for index, function in zip(spectrum.indices, functions)
        for suffix, part in parts.items()
    }
    rows = [
        [f"{value + 0.0:.15g}" if np.isfinite(value) else "" for value in row]
        for row in zip(*columns.values())
    ]
    return "".join(",".join(row) + "\n" for row in [list(columns), *rows])
