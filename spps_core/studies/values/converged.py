"""The converged solution at one λ under two linear conditions, on the ends' values of (u, flux)."""

import math
from dataclasses import dataclass

import numpy as np

from ...arithmetic import Array, Number, epsilon, exact, lift, log_abs, to_double
from ...domain import Conditions, Domain
from ...domain.mesh import Mesh, refine
from ...errors import InputError, SolverError
from ...method.quadrature import Grid
from ...method.subdivision import adjugate, determinant
from ...solver.chain import Chain
from ...solver.shooting import Shooter

MOST_HALVINGS = 5
INDISTINGUISHABLE = 300  # rounding errors between λ and an eigenvalue
SOLVABLE = 1e-8


@dataclass(frozen=True, eq=False)
class Converged:
    """`nodal` is (u, flux) at the grid's nodes, with the largest error of each.

    `responses[i]` is the same when condition i has the value 1 and the other 0.
    """

    domain: Domain
    grid: Grid
    responses: Array
    nodal: Array
    error: float
    flux_error: float


def conditions_at(domain: Domain, lam: Number, initial: bool) -> Conditions:
    """At one λ and as they were typed, so that A y(a) + B y(b) is the pair of given values."""
    if initial:
        A = np.diag([1, 1 / (domain.sign * domain.p_at_ends[0])])
        return Conditions(exact(lift(A, domain.digits)), lift(np.zeros((2, 2)), domain.digits), np.ones(2))
    A, B, units, is_coupled, _ = domain.conditions(np.array([lam]))
    return Conditions(
        exact(A[..., 0] / units[:, None]), exact(B[..., 0] / units[:, None]), np.ones(2), is_coupled
    )


def inverse(matrix: Array) -> Array:
    return exact(adjugate(matrix) / np.array([determinant(matrix)]))


def _responses(shooter: Shooter, conditions: Conditions) -> Array:
    """Each of two solutions is shot in the direction in which it grows, if the conditions allow."""
    A, B, _, is_coupled, _ = conditions
    starts = None if is_coupled or not (B != 0).any() else (conditions.start, conditions.end)
    if starts is None:
        pair = shooter.fundamental()
        (a, c), (b, d) = pair[:, :, -1, -1]
        if is_coupled and abs(to_double(a + d)) > 1e3:  # Floquet's two solutions, nearly
            floquet = np.array([[a, c], [-b, a]] if abs(a) > abs(d) else [[b, d], [d, -c]])
            starts = tuple(exact(floquet / np.array([a + d])))
    if starts:
        pair = np.array(
            [shooter.shoot(*start, rescale=True) for start in zip((0, len(shooter.grid)), starts)]
        )
    system = A @ pair[:, :, 0, 0].T + B @ pair[:, :, -1, -1].T
    if starts and not is_coupled:
        system[0, 0] = system[1, 1] = 0 * system[0, 1]  # true by construction
    return exact(np.tensordot(inverse(exact(system)).T, pair, 1))


def converge(
    mesh: Mesh, lam: Number, initial: bool, data: Array, digits: int | None, gain: float
) -> Converged:
    """Halve the panels until two solutions agree to `digits`. Rounding errors grow by the factor `gain`."""
    conditions, shooter, before = conditions_at(mesh.domain, lam, initial), Shooter(mesh, lam), math.inf
    t = shooter.grid.nodes[:, len(shooter.grid.rule.nodes) // 3]
    old = shooter.grid.interpolate(exact(np.tensordot(data, _responses(shooter, conditions), 1)), t)
    for _ in range(MOST_HALVINGS if digits else 1):
        mesh = mesh.split(np.full(len(mesh.grid), 2))
        shooter = Shooter(mesh, lam)
        responses = _responses(shooter, conditions)
        nodal = exact(np.tensordot(data, responses, 1))
        new = shooter.grid.interpolate(nodal, t)
        sizes, changes = (np.exp(log_abs(v).max(axis=1)) for v in (new, new - old))
        if not np.isfinite(sizes + changes).all():
            raise SolverError("the solution overflows: it passes 1e308; shorten the interval or change λ")
        if changes[0] <= sizes[0] * epsilon(digits) or changes[0] > before / 4:
            break
        old, before = new, changes[0]
    errors = np.maximum(4 * changes, sizes * epsilon(digits) * (1 if digits else 4 * len(mesh.grid)))
    knots = mesh.domain.knots
    remoteness = abs(knots[[0, -1]]).min() / np.ptp(knots)  # far from 0, x itself is coarsely rounded
    gain += remoteness * (1 + gain + mesh.phases(to_double(lam)).sum()) / 2
    rounding = gain * sizes + _hidden_terms(mesh, to_double(lam), nodal, initial)
    error, flux_error = errors + 4 * epsilon(mesh.domain.digits) * rounding
    return Converged(mesh.domain, shooter.grid, responses, nodal, float(error), float(flux_error))


def _hidden_terms(mesh: Mesh, lam: Number, nodal: Array, initial: bool) -> Array:
    """The size of terms that cancel in (u, flux), whose rounding errors two meshes may share by chance."""
    _, q, r = mesh.coefficients
    u, flux = abs(to_double(nodal)).max(axis=2)
    terms = np.array([0, (np.minimum(abs(q), abs(lam * r)) * mesh.grid.weights).sum(axis=1) @ u])
    if initial:  # an error made on the way reaches b as the fastest growing solution does
        back = abs(Shooter(mesh.in_doubles(), lam).fundamental(len(mesh.grid))[::-1]).max(axis=3)
        terms += np.nan_to_num(back[:, 1] * u + back[:, 0] * flux, posinf=np.inf).sum(axis=1) / 4
    return terms


def nearest_eigenvalue(mesh: Mesh, lam: Number, digits: int | None) -> tuple[float, float]:
    """How far λ is from a zero of κ, by a parabola that suits double zeros too; and λ's own scale."""
    travel = mesh.travel.sum(axis=1)
    level = travel @ abs(mesh.centers) / travel.sum() if not mesh.domain.is_cut else 0.0
    scale = float(abs(to_double(lam)) + travel.sum() ** -2 + level)
    step = scale * epsilon(digits) ** 0.42
    chain = Chain.on(refine(mesh, to_double(lam), step), to_double(lam), step)
    values, logs, _ = chain.kappa(exact(lam + lift(step * np.array([-1.0, 0, 1]), mesh.domain.digits)))
    values = values * np.exp(logs - logs.max())
    below, here, above = exact(values / abs(values).max())
    here, slope, bend = to_double(np.array([here, (above - below) / 2, (above + below) / 2 - here])) + 0j
    root = np.sqrt(slope**2 - 4 * bend * here)
    distance = float(step * 2 * abs(here) / (max(abs(slope + root), abs(slope - root)) + 1e-300))
    # Farther off the parabola means nothing: it would find a zero in a mere exponential.
    return distance if distance < 0.2 * np.sqrt(scale) / travel.sum() else math.inf, scale


def refuse_eigenvalue(mesh: Mesh, lam: Number, conditions: Conditions, data: Array) -> InputError:
    """Fredholm's alternative: Green's identity with the eigenfunction ties the two values together."""
    shooter = Shooter(mesh, lam)
    if conditions.is_coupled:
        monodromy = shooter.fundamental()[:, :, -1, -1].T
        unit = float((abs(mesh.coefficients[0]) * mesh.grid.weights).sum())
        system = to_double(conditions.A + conditions.B @ monodromy) * np.outer([1, unit], [1, 1 / unit])
        column = system[:, np.argmax(abs(system).sum(axis=0))]
        is_double = abs(column).max() < 1e-6
        terms = column[::-1] * [1, unit] * data
    else:
        ends, is_double = to_double(shooter.from_both_ends()[:, [0, -1], [0, -1]]).T, False
        normals = to_double(np.array([conditions.start, conditions.end]))
        terms = (ends * normals.conj()).sum(axis=1) / (abs(normals) ** 2).sum(axis=1) * data
    solvable = not data.any() if is_double else abs(terms[0] - terms[1]) <= SOLVABLE * abs(terms).sum()
    outcome = (
        "infinitely many solutions: any multiple of an eigenfunction can be added to one"
        if solvable
        else "no solution: Green's identity with the eigenfunction ties the two boundary values together, "
        "and these break the tie"
    )
    return InputError("lambda", f"is an eigenvalue to working precision, so this problem has {outcome}")
