"""What depends on the equation alone is kept, so that a change of the conditions need not wait for it."""

from collections.abc import Hashable

from ..domain import Domain
from ..domain.mesh import Mesh, resolve
from ..memo import Memo

_MESHES: Memo[Mesh] = Memo(keep=8)


def key_of(domain: Domain, *more: Hashable) -> tuple[Hashable, ...]:
    problem = domain.problem
    return (
        problem.equation_key,
        problem.settings.center,
        domain.knots.tobytes(),
        domain.digits,
        domain.is_cut,
        domain.chart.depth,
        *more,
    )


def shared_mesh(domain: Domain) -> Mesh:
    """It may have the domain of another problem with this equation. It is found while anyone holds it."""
    return _MESHES.get(key_of(domain), lambda: resolve(domain))


def resolved_mesh(domain: Domain) -> Mesh:
    mesh = shared_mesh(domain)
    return mesh if mesh.domain is domain else mesh.for_domain(domain)
