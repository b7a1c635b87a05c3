"""Orthonormal eigenfunctions, also for eigenvalues that doubles cannot tell apart."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..arithmetic import Array, lift, precision, to_double
from ..domain import Domain
from ..errors import InputError, SolverError
from ..problem import Problem
from .found import GUARD_DIGITS, Found
from .mesh import Mesh, refine, resolve
from .shooting import Shooter, Solution, from_both_ends

CLUSTER = 1e-7  # neighbours closer than this, relative to their scale, spoil a shot in doubles
CLUSTER_DIGITS = 30
DEEP = 2.0  # cut off where u itself, not its square, is negligible
MAX_DENSE_PANELS = 1500
MAX_PRECISE_SHOTS = 800  # members times panels: a few seconds


def eigenfunctions(problem: Problem, cluster: Found, sharpen: Callable[[int], Found]) -> list[Solution]:
    """The eigenfunctions of one eigenvalue, or of a cluster; `sharpen` solves it again with more digits."""
    values, digits = to_double(cluster.values), None
    mesh = _mesh_for(problem, values, None)
    affordable = not problem.coupling and len(values) * len(mesh.grid) <= MAX_PRECISE_SHOTS
    if affordable and not _distinct(cluster, 1e4) and not _walled_apart(mesh, values[-1]):
        with suppress(InputError), precision(CLUSTER_DIGITS + GUARD_DIGITS):  # a callable may refuse
            if _distinct(sharp := sharpen(CLUSTER_DIGITS)):
                cluster, digits = sharp, CLUSTER_DIGITS + GUARD_DIGITS
                mesh = _mesh_for(problem, values, digits)
    with precision(digits):
        if _distinct(cluster):
            shooters = [(Shooter(mesh, lam), lam) for lam in cluster.values]
            functions = np.array([_on_doubles(shooter, _shoot(shooter, lam)) for shooter, lam in shooters])
        else:
            functions = _arranged(_null_space(Shooter(mesh, values.mean()), len(values)), mesh)
    return [Solution(mesh, _upright(function)) for function in _orthonormal(functions, mesh)]


def _distinct(cluster: Found, margin: float = 30) -> bool:
    return bool((abs(to_double(np.diff(cluster.values))) > margin * cluster.errors.max()).all())


def _mesh_for(problem: Problem, values: Array, digits: int | None) -> Mesh:
    domain = Domain(problem, values[-1], digits, DEEP * 16 / (digits or 16))
    top = values[-1] if domain.direction else None
    return refine(resolve(domain), values[-1], abs(values[-1] - values[0]), top)


def _walled_apart(mesh: Mesh, lam: float) -> bool:
    """Whether a barrier between wells is so thick that more digits would not split the cluster either."""
    _, q, r = mesh.coefficients
    wells = np.flatnonzero((q - lam * r).max(axis=1) > 0)
    first, last = (wells[0], wells[-1]) if len(wells) else (0, len(q) - 1)
    return bool((mesh.grid.left[first + 1 : last + 1] != mesh.grid.right[first:last]).any())


def _shoot(shooter: Shooter, lam: object) -> Array:
    if shooter.mesh.domain.problem.coupling:
        return _null_space(shooter, 1)[0]
    return shooter.fill(from_both_ends(shooter, lam))


def _on_doubles(shooter: Shooter, values: Array) -> Array:
    grid = shooter.sampled.grid
    if not grid.rule.digits:
        return values
    return to_double(grid.interpolate(values, lift(shooter.mesh.grid.inner_nodes, grid.rule.digits)))


def _null_space(shooter: Shooter, dimension: int) -> Array:
    """The solutions that best meet both conditions and every panel's equation, all imposed at once."""
    mesh, domain = shooter.mesh, shooter.mesh.domain
    panels = len(mesh.grid)
    if panels > MAX_DENSE_PANELS:
        raise SolverError("this eigenfunction oscillates too fast to be told from its partner")
    compliance = (abs(mesh.coefficients[0]) * mesh.grid.weights).sum(axis=1)
    compliance = np.maximum(compliance, np.median(compliance) / 100)
    units = np.stack([np.ones(panels + 1), 1 / np.append(compliance, compliance[-1])], axis=1)
    conditions = domain.conditions(None)
    system = np.zeros((panels + 1, 2, panels + 1, 2), np.result_type(shooter.local, *conditions))
    each = np.arange(panels)
    system[each, :, each, :] = shooter.local[..., -1].transpose(2, 0, 1)
    system[each, :, each + 1, :] = -np.eye(2)
    if domain.problem.coupling:
        system[-1, :, 0, :] = np.eye(2)
        system[-1, :, -1, :] = np.eye(2) * (-1 if domain.problem.coupling == "periodic" else 1)
    else:
        (u, flux), finish = (vector[:, 0] for vector in conditions)
        system[-1, 0, 0], system[-1, 1, -1] = (flux, -u), finish
    matrix = (system * units).reshape(2 * panels + 2, -1)
    vectors = np.linalg.svd(matrix / abs(matrix).max(axis=1, keepdims=True))[2][-dimension:].conj()
    return np.array([shooter.fill(vector.reshape(-1, 2) * units) for vector in vectors])


def _gram(functions: Array, mesh: Mesh, factor: Array | float = 1.0) -> Array:
    u = functions[:, 0].reshape(len(functions), -1)
    return (u * (abs(mesh.coefficients[2]) * mesh.grid.weights * factor).ravel()) @ u.conj().T


def _orthonormal(functions: Array, mesh: Mesh) -> Array:
    return np.tensordot(np.linalg.inv(np.linalg.cholesky(_gram(functions, mesh))), functions, 1)


def _arranged(functions: Array, mesh: Mesh) -> Array:
    """A natural basis of an eigenspace, where any basis is right to working accuracy."""
    functions = _orthonormal(functions, mesh)
    if mesh.domain.problem.coupling:  # like cosine and sine
        return np.tensordot(np.linalg.qr(functions[:, :, 0, 0], "complete")[0].conj().T, functions, 1)
    # One state for each well, left to right, combined as equal wells would: that gives the right zeros.
    wells = np.tensordot(np.linalg.eigh(_gram(functions, mesh, mesh.grid.nodes))[1].conj().T, functions, 1)
    sign = 1.0
    for well in wells:
        first, last = _lobes(well[0])
        well *= sign / first
        sign = sign * last / first
    numbers = np.arange(1, len(wells) + 1)
    return np.tensordot(np.sin(np.outer(numbers, numbers) * np.pi / (len(wells) + 1)), wells, 1)


def _lobes(u: Array) -> Array:
    """The signs, or phases, of the first and last values that stand clear of rounding."""
    clear = u[abs(u) > 1e-9 * abs(u).max()][[0, -1]]
    return clear / abs(clear)


def _upright(function: Array) -> Array:
    return function / _lobes(function[0])[0]
