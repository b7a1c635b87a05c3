"""The pictures of the recursion, against integrals and series done by hand."""

import numpy as np
import pytest

import spps_core
from spps_core import Problem
from spps_dashboard.page.page import Page
from spps_dashboard.state.actions import opening_state
from spps_dashboard.state.sampling import closing_sums, integration


@pytest.mark.parametrize("form", ["spps", "textbook"])
@pytest.mark.parametrize("is_tilde", [False, True])
def test_the_area_under_the_integrand_is_the_next_power(form, is_tilde):
    series = spps_core.series(Problem("1 + x", "x", "2 + x^2", (0, 1), form=form), 4, 64, center=3)
    for order in range(1, 5):
        step = integration(series, order, is_tilde)
        assert np.trapezoid(step.integrand, step.x) == pytest.approx(step.power[-1], rel=1e-4)


def test_the_sums_are_taylor_polynomials_and_their_limits_cosh_and_sinh():
    series = spps_core.series(Problem("1", "0", "1", (0, 1), u0="1"), 2, 8)
    first, second = (closing_sums(series, 4, is_first) for is_first in (True, False))
    x = first.x
    assert first.sums[1] == pytest.approx(1 + 2 * x**2)
    assert second.sums[2] == pytest.approx(x + 4 * x**3 / 6 + 16 * x**5 / 120)
    assert first.limit[1] == pytest.approx(np.cosh(2 * first.limit[0]))
    assert second.limit[1] == pytest.approx(np.sinh(2 * second.limit[0]) / 2)


@pytest.mark.parametrize("name", ["mathieu", "bessel", "oscillator", "ring", "pt-symmetric", "rotating-film"])
def test_the_tab_draws_or_says_why_not(name):
    page = Page(opening_state(name))
    page.receive({"action": "tab", "value": "building"})
    for view in map(page.views.get, page.on_show()):
        is_drawn = np.isfinite(view.curve.source.data["y"]).any()
        assert is_drawn != bool(view.message) and "Error" not in view.message
