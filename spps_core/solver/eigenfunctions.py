"""Orthonormal eigenfunctions, also for eigenvalues that doubles cannot tell apart."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arithmetic import EPSILON, Array, HoldsBalls, Number, guarded, lift, precision, to_double
from ..domain import Domain
from ..domain.mesh import Mesh, refine, resolve
from ..errors import InputError, SolverError
from ..method.subdivision import filled
from ..problem.problem import Problem
from .estimates import Estimates, joined
from .ordered import LevelSearch
from .shooting import Shooter

CLUSTER = 1e-7  # neighbours closer than this, relative to their scale, spoil a shot in doubles
CLUSTER_DIGITS = 30
DEEP = 2.0  # cut off where u itself, not its square, is negligible
MAX_DENSE_PANELS = 1500
MAX_PRECISE_SHOTS = 800  # members times panels: a few seconds


@dataclass(frozen=True, eq=False)
class Eigenfunction(HoldsBalls):
    """Can be evaluated anywhere: `f(x)`, or `f(x, derivative=True)`."""

    _mesh: Mesh
    _values: Array  # (u, flux) at the mesh's nodes

    def __call__(self, x: Number, derivative: bool = False) -> Array:
        domain, grid = self._mesh.domain, self._mesh.grid
        x = np.asarray(to_double(x), dtype=float)
        a, b = domain.problem.ends()
        slack = 1e-12 * min(b - a, max(abs(domain.knots[[0, -1]])))
        if not ((x >= a - slack) & (x <= b + slack)).all():
            raise InputError("x", f"must lie in the interval [{a:.6g}, {b:.6g}]")
        wanted = np.asarray(domain.chart.coordinate(np.clip(x, a, b)))
        values, limits = self._values[0], np.array([grid.left[0], grid.right[-1]])
        if derivative:
            values = self._values[1] * self._mesh.coefficients[0] / domain.chart.position(grid.inner_nodes)[1]
            # Where u tends to a constant, the cut sets u' to 0: read it halfway in, still at the end in x.
            is_flat = np.logical_and(domain.chart.stretched, [not domain.exponent(side) for side in (0, 1)])
            limits = np.where(
                is_flat, (limits + limits[::-1] * (sum(domain.chart.stretched) == 1)) / 2, limits
            )
        t = np.clip(wanted, *limits)
        skipped = t > grid.right[grid.locate(t)]
        result = np.where(skipped, 0, grid.interpolate(values, np.where(skipped, limits[0], t)))
        for side, survey in enumerate(domain.surveys):
            beyond = np.clip((wanted - t) * (1 if side else -1), 0, 700)
            if survey and survey.infinite:
                # Past the cut-off a bound state is zero, unless only the weight made it negligible there.
                has_decayed = abs(values[-side, -side]) < 1e-8 * abs(values).max()
                result[beyond > 0] = 0 if has_decayed else np.nan
            elif exponent := domain.exponent(side):
                result = result * np.exp((exponent + derivative) * beyond)
        return np.asarray(result)[()]


def eigenfunctions(problem: Problem, known: Estimates, position: int) -> dict[int, Eigenfunction]:
    """By index: the eigenfunction of one known eigenvalue, and those of the others in its cluster."""
    cluster, lam = known.part([position]), known.values[position]
    if known.ordered:
        search = LevelSearch(Domain(problem, lam), cluster.indices[0])
        members = search.neighbours(lam, CLUSTER)
        if len(members) > 1 and cluster.indices[0] in members:
            cluster = joined(list(search.eigenvalues(members)))
    elif problem.coupling:
        cluster = known.part(abs(known.values - lam) < 1e3 * known.errors[position])
    values, digits = cluster.values, None
    mesh = _mesh_for(problem, values, None)
    affordable = not problem.coupling and len(values) * len(mesh.grid) <= MAX_PRECISE_SHOTS
    if affordable and not _distinct(cluster, 1e4) and not _walled_apart(mesh, values[-1]):
        with suppress(InputError), precision(guarded(CLUSTER_DIGITS)):  # a callable may refuse
            search.digits = CLUSTER_DIGITS
            if _distinct(sharp := joined(list(search.eigenvalues(cluster.indices)))):
                cluster, digits = sharp, guarded(CLUSTER_DIGITS)
                mesh = _mesh_for(problem, values, digits)
    with precision(digits):
        if len(values) > 1 and not known.ordered and _is_defective(shooter := Shooter(mesh, values.mean())):
            (function,) = _orthonormal(_null_space(shooter, 1), mesh)
            return dict.fromkeys(
                cluster.indices.tolist(), Eigenfunction(mesh, function / _lobes(function[0])[0])
            )
        if _distinct(cluster):
            functions = np.array([_alone(Shooter(mesh, lam)) for lam in cluster.values])
        else:
            functions = _arranged(_null_space(Shooter(mesh, values.mean()), len(values)), mesh)
    upright = (function / _lobes(function[0])[0] for function in _orthonormal(functions, mesh))
    return {int(index): Eigenfunction(mesh, function) for index, function in zip(cluster.indices, upright)}


def _is_defective(shooter: Shooter) -> bool:
    """Whether a multiple eigenvalue under a coupling has but one eigenfunction: A + B T does not vanish."""
    A, B = (matrix[..., 0] for matrix in shooter.mesh.domain.conditions(np.array([shooter.lam]))[:2])
    pair = shooter.fundamental()
    terms = abs(A) + abs(B) @ abs(pair).max(axis=(2, 3)).T
    system, heights = abs(A + B @ pair[:, :, -1, -1].T), abs(pair[:, 0]).max(axis=(1, 2))
    return bool(((system / heights).max(axis=1) > 1e-5 * (terms / heights).max(axis=1)).any())


def _distinct(cluster: Estimates, margin: float = 30) -> bool:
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


def _alone(shooter: Shooter) -> Array:
    """The eigenfunction of an eigenvalue that stands clear of the others, in doubles."""
    if shooter.mesh.domain.problem.coupling:
        return _null_space(shooter, 1)[0]
    values, digits = shooter.from_both_ends(), shooter.grid.rule.digits
    nodes = shooter.mesh.grid.inner_nodes
    return to_double(shooter.grid.interpolate(values, lift(nodes, digits))) if digits else values


def _null_space(shooter: Shooter, dimension: int) -> Array:
    """The solutions that best meet both conditions and every panel's equation, all imposed at once."""
    mesh, panels = shooter.mesh, len(shooter.grid)
    if panels > MAX_DENSE_PANELS:
        raise SolverError("this eigenfunction oscillates too fast to be told from its partner")
    compliance = (abs(mesh.coefficients[0]) * mesh.grid.weights).sum(axis=1)
    compliance = np.maximum(compliance, np.median(compliance[~mesh.paused]) / 100)
    units = np.stack([np.ones(panels + 1), 1 / np.append(compliance, compliance[-1])], axis=1)
    A, B = (matrix[..., 0] for matrix in mesh.domain.conditions(np.array([shooter.lam]))[:2])
    system = np.zeros((panels + 1, 2, panels + 1, 2), np.result_type(shooter.local, A, B))
    each = np.arange(panels)
    system[each, :, each, :] = shooter.local[..., -1].transpose(2, 0, 1)
    system[each, :, each + 1, :] = -np.eye(2)
    system[-1, :, 0], system[-1, :, -1] = A, B
    matrix = (system * units).reshape(2 * panels + 2, -1)
    matrix /= abs(matrix).max(axis=1, keepdims=True)
    # Inverse iteration: solving for any right side magnifies the null space by the reciprocal of rounding.
    arbitrary = np.sin(np.arange(len(matrix) * (dimension + 1)) ** 1.5).reshape(-1, len(matrix))
    matrix += 4 * EPSILON * np.outer(arbitrary[0], arbitrary[1, ::-1])  # and never exactly singular
    matrix += np.diag(16 * EPSILON * arbitrary[0])
    vectors = arbitrary[1:].T
    for system in (matrix, matrix.conj().T, matrix):
        vectors = np.linalg.qr(np.linalg.solve(system, vectors))[0]
    return np.array([filled(shooter.local, vector.reshape(-1, 2) * units) for vector in vectors.T])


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
