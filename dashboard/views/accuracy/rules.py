"""The error against M for a lesson that meets the quadrature rules one at a time."""

from collections.abc import Callable

from spps_core import Series, unstable
from spps_core.unstable import Convergence

from ...work.job import Job
from .convergence import AgainstM


def rules_so_far(
    series: Series, index: int, progress: Callable[[float, str], None] | None = None
) -> list[Convergence]:
    rules = unstable.RULES[: unstable.RULES.index(series.rule) + 1]
    return [unstable.convergence(series, index, "M", rule, progress) for rule in rules]


class RulesSoFar(AgainstM):
    """Leaves out the rules of higher order than the chosen one, whose curves are still to be predicted."""

    def study(self, series: Series, index: int) -> Job[list[Convergence]]:
        return Job(rules_so_far, series, index)
