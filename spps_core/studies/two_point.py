"""The converged solution at one λ under two linear conditions, on the ends' values of (u, flux)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arithmetic import Array, Number, epsilon, exact, lift, log_abs, to_double
from ..converged.chain import Chain
from ..converged.mesh import Mesh, refine, resolve
from ..converged.shooting import Shooter, from_both_ends
from ..domain import Domain
from ..errors import InputError, SolverError
from ..quadrature import Grid

MOST_HALVINGS = 5
INDISTINGUISHABLE = 300  # rounding errors between λ and an eigenvalue
SOLVABLE = 1e-8


@dataclass(frozen=True, eq=False)
class Responses:
    """`values[i]` is (u, flux) at the grid's nodes when condition i has the value 1 and the other 0."""

    grid: Grid
    values: Array

    def combined(self, data: Array) -> Array:
        return exact(self.values[0] * data[:1] + self.values[1] * data[1:])


@dataclass(frozen=True, eq=False)
class Converged:
    """`nodal` is (u, flux) at the nodes of the `responses`, with the largest error of each."""

    domain: Domain
    responses: Responses
    nodal: Array
    error: float
    flux_error: float

    def at(self, t: Array) -> Array:
        return self.responses.grid.interpolate(self.nodal, t)


def with_edges(mesh: Mesh, edges: Array) -> Mesh:
    """The mesh with its panels also cut at `edges`."""
    edges = np.union1d(np.append(mesh.grid.left, mesh.grid.right[-1]), edges)
    unsampled = replace(mesh, grid=Grid(edges[:-1], edges[1:], mesh.grid.rule))
    return unsampled.split(np.ones(len(edges) - 1))


def condition_matrices(domain: Domain, lam: Number, initial: bool) -> Array:
    """C such that the two conditions read C[0] (u, flux)(a) + C[1] (u, flux)(b) = data."""
    one, zero = lift(1.0, domain.digits), lift(0.0, domain.digits)
    p_at_a = domain.start(np.array([one, zero]))[1]
    if initial:
        return exact(np.array([[[one, zero], [zero, one / p_at_a]], [[zero, zero], [zero, zero]]]))
    if coupling := domain.problem.coupling:  # the second condition is on p u' in the form that was typed
        at_b = np.array(
            [[one, zero], [zero, one * domain.sign * (-1) ** (domain.problem.form == "textbook")]]
        )
        return np.array([-at_b if coupling == "periodic" else at_b, at_b])
    start, finish = (vector[:, 0] for vector in domain.conditions(np.array([lam])))
    row = [start[1] / p_at_a, -start[0] / p_at_a]
    return exact(np.array([[row, [zero, zero]], [[zero, zero], list(finish)]]))


def inverse(matrix: Array) -> Array:
    """Of 2 by 2 matrices on the first two axes, in either arithmetic."""
    (a, b), (c, d) = matrix
    return exact(np.array([[d, -b], [-c, a]]) / np.array([a * d - b * c]))


def shot(shooter: Shooter, edge: int, state: Array, rescale: bool = False) -> Array:
    """(u, flux) at every node, for the solution with this state at an edge, or a multiple of it."""
    states, logs = shooter.carry(edge, state)
    return shooter.fill(states * np.exp(logs - rescale * logs.max())[:, None])


def _responses(shooter: Shooter, conditions: Array) -> Responses:
    """Each of the two solutions is shot in the direction in which it grows, if the conditions allow."""
    domain, last = shooter.mesh.domain, len(shooter.mesh.grid)
    if not (conditions[1] != 0).any() or domain.problem.coupling:
        pair = np.array([shot(shooter, 0, state) for state in lift(np.eye(2), domain.digits)])
        (a, c), (b, d) = pair[:, :, -1, -1]
        if (conditions[1] != 0).any() and abs(to_double(a + d)) > 1e3:
            forward, backward = ([a, c], [-b, a]) if abs(a) > abs(d) else ([b, d], [d, -c])
            starts = [exact(np.array(state) / np.array([a + d])) for state in (forward, backward)]
            pair = np.array([shot(shooter, edge, state, True) for edge, state in zip((0, last), starts)])
    else:
        rows = conditions[0, 0], conditions[1, 1]
        pair = np.array([shot(shooter, e, np.array([-r[1], r[0]]), True) for e, r in zip((0, last), rows)])
    system = conditions[0] @ pair[:, :, 0, 0].T + conditions[1] @ pair[:, :, -1, -1].T
    if not domain.problem.coupling and (conditions[1] != 0).any():
        system[0, 0] = system[1, 1] = lift(0.0, domain.digits)  # true by construction
    return Responses(shooter.sampled.grid, exact(np.tensordot(inverse(exact(system)).T, pair, 1)))


def mesh_at(domain: Domain, lam: Number) -> Mesh:
    return refine(resolve(domain), to_double(lam), 0.0)


def converge(
    mesh: Mesh, lam: Number, conditions: Array, data: Array, digits: int | None, gain: float
) -> Converged:
    """Halve the panels until two solutions agree to `digits`. Rounding errors grow by the factor `gain`."""
    coarse, before = _responses(Shooter(mesh, lam), conditions), math.inf
    t = coarse.grid.nodes[:, len(coarse.grid.rule.nodes) // 3]
    old = coarse.grid.interpolate(coarse.combined(data), t)
    for _ in range(MOST_HALVINGS if digits else 1):
        mesh = mesh.split(np.full(len(mesh.grid), 2))
        fine = _responses(Shooter(mesh, lam), conditions)
        nodal = fine.combined(data)
        new = fine.grid.interpolate(nodal, t)
        sizes, changes = (np.exp(log_abs(v).max(axis=1)) for v in (new, new - old))
        if not np.isfinite(sizes + changes).all():
            raise SolverError("the solution overflows: it passes 1e308; shorten the interval or change λ")
        if changes[0] <= sizes[0] * epsilon(digits) or changes[0] > before / 4:
            break
        old, before = new, changes[0]
    errors = np.maximum(4 * changes, sizes * epsilon(digits) * (1 if digits else 4 * len(mesh.grid)))
    rounding = gain * sizes + _hidden_terms(
        mesh, to_double(lam), nodal, initial=not (conditions[1] != 0).any()
    )
    error, flux_error = errors + 4 * epsilon(mesh.domain.digits) * rounding
    return Converged(mesh.domain, fine, nodal, float(error), float(flux_error))


def _hidden_terms(mesh: Mesh, lam: Number, nodal: Array, initial: bool) -> Array:
    """The size of terms that cancel in (u, flux), whose rounding errors two meshes may share by chance."""
    _, q, r = mesh.coefficients
    u, flux = abs(to_double(nodal)).max(axis=2)
    terms = np.array([0, (np.minimum(abs(q), abs(lam * r)) * mesh.grid.weights).sum(axis=1) @ u])
    if initial:  # an error made on the way reaches b as the fastest growing solution does
        shooter = Shooter(replace(mesh, domain=mesh.domain.with_digits(None)), lam)
        for row, state in enumerate(np.eye(2)[::-1]):
            back = abs(shot(shooter, len(mesh.grid), state)).max(axis=2)
            terms[row] += np.linalg.norm(np.nan_to_num(back[1] * u + back[0] * flux, posinf=np.inf), 1) / 4
    return terms


def nearest_eigenvalue(mesh: Mesh, lam: Number, digits: int | None) -> tuple[float, float]:
    """How far λ is from a zero of κ, by a parabola that suits double zeros too; and λ's own scale."""
    inverse_p, _, r = mesh.coefficients
    travel = (np.sqrt(abs(inverse_p * r)) * mesh.grid.weights).sum(axis=1)
    level = travel @ abs(mesh.centers) / travel.sum() if not mesh.domain.is_cut else 0.0
    scale = float(abs(to_double(lam)) + travel.sum() ** -2 + level)
    step = scale * epsilon(digits) ** 0.42
    chain = Chain(refine(mesh, to_double(lam), step), to_double(lam), step)
    values, logs, _ = chain.kappa(exact(lam + lift(step * np.array([-1.0, 0, 1]), mesh.domain.digits)))
    values = values * np.exp(logs - logs.max())
    below, here, above = exact(values / abs(values).max())
    here, slope, bend = to_double(np.array([here, (above - below) / 2, (above + below) / 2 - here])) + 0j
    root = np.sqrt(slope**2 - 4 * bend * here)
    distance = float(step * 2 * abs(here) / (max(abs(slope + root), abs(slope - root)) + 1e-300))
    # Farther off the parabola means nothing: it would find a zero in a mere exponential.
    return distance if distance < 0.2 * np.sqrt(scale) / travel.sum() else math.inf, scale


def refuse_eigenvalue(mesh: Mesh, lam: Number, conditions: Array, data: Array) -> InputError:
    """Fredholm's alternative: Green's identity with the eigenfunction ties the two values together."""
    shooter, digits = Shooter(mesh, lam), mesh.domain.digits
    if mesh.domain.problem.coupling:
        monodromy = np.array([shot(shooter, 0, state)[:, -1, -1] for state in lift(np.eye(2), digits)]).T
        unit = float((abs(mesh.coefficients[0]) * mesh.grid.weights).sum())
        system = to_double(conditions[0] + conditions[1] @ monodromy) * np.outer([1, unit], [1, 1 / unit])
        column = system[:, np.argmax(abs(system).sum(axis=0))]
        is_double = abs(column).max() < 1e-6
        terms = column[::-1] * [1, unit] * data
    else:
        ends, is_double = to_double(from_both_ends(shooter, lam))[[0, -1]], False
        rows = to_double(np.array([conditions[0, 0], conditions[1, 1]]))
        normals = rows[:, ::-1] * [-1, 1]
        terms = (ends * normals.conj()).sum(axis=1) / (abs(normals) ** 2).sum(axis=1) * data
    solvable = not data.any() if is_double else abs(terms[0] - terms[1]) <= SOLVABLE * abs(terms).sum()
    outcome = (
        "infinitely many solutions: any multiple of an eigenfunction can be added to one"
        if solvable
        else "no solution: Green's identity with the eigenfunction ties the two boundary values together, "
        "and these break the tie"
    )
    return InputError("lambda", f"is an eigenvalue to working precision, so this problem has {outcome}")
