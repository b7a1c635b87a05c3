import re

from playwright.sync_api import expect


def test_advice_the_map_and_the_stepper_move_the_lab(lab):
    def click(selector):
        lab.page.locator(selector).first.click()
        lab.settle()

    click('[data-action="tab"][data-value="budget"]')
    expect(lab.card("budget").locator(".limit")).to_contain_text("Truncation")
    click('[data-action="follow"]')
    expect(lab.card("budget").locator(".score b")).to_have_text(re.compile(r"1\d"))

    click('[data-action="tab"][data-value="convergence"]')
    expect(lab.card("against-M").locator(".note")).to_contain_text("Trapezoid 2.0")
    lab.card("digit-map").locator(".body").click(position={"x": 90, "y": 20})
    expect(lab.control("N").locator(".number")).to_have_value("3")
    lab.type("N", "20")

    click('[data-action="tab"][data-value="shift"]')
    click('[data-action="leap"]')
    expect(lab.card("stepper")).to_contain_text("Centre 16.1")
