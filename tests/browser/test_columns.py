"""The plots in the browser hold what Python drew, though their data travels in the page's own patch."""

import numpy as np

from spps_dashboard.page.page import Page

COLUMNS = """plot.renderers.map(({data_source: {data}}) => Object.fromEntries(Object.entries(data).map(
  ([name, column]) => [name, Array.from(column, (item) => item.buffer ? Array.from(item) : item)])))"""


def test_the_browser_holds_what_a_page_without_one_draws(lab):
    page = Page()
    for name, text in (("N", "31"), ("right.angle", "pi/3"), ("M", "20"), ("probe", "7.5")):
        lab.type(name, text)
        page.receive({"set": name, "value": text})
    for view, plot in page.figures().items():
        for renderer, held in zip(plot.renderers, lab.plot(view, COLUMNS), strict=True):
            for name, column in renderer.data_source.data.items():
                if np.array(column).dtype.kind == "U":
                    assert held[name] == column
                elif view != "kappa" or "x" in name:  # the scale of κ depends on when the verdicts came
                    np.testing.assert_allclose(held[name], column, rtol=1e-5, atol=1e-6)
