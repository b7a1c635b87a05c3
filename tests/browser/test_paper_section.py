"""The Paper section in Chromium: a table is cancelled, then computed, and the figure follows a drag."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def test_a_table_and_the_figure(lab):
    page, card = lab.page, lab.card("paper")
    page.click('button[data-section="paper"]')
    table = card.locator('[data-table="paine"]')
    card.get_by_role("button", name="Recompute every table").click()
    card.get_by_role("button", name="Cancel").click()
    expect(card.locator(".progress")).to_be_hidden(timeout=30_000)
    expect(card.locator(".remarks p")).to_have_count(0)
    table.get_by_role("button", name="Recompute").click()
    expect(table.locator(".remarks")).to_contain_text("λ₄ to λ₁₀", timeout=120_000)
    expect(table).to_contain_text("123.4977068009")
    lab.settle()
    card.locator(".body").scroll_into_view_if_needed()
    lab.drag(card.locator(".body"), 0.5, 0.02, steps=6)
    dots = "card.plot().renderers.at(-2).data_source.data.y"
    whole = f"(card) => Array.from({dots}, (y) => y.toFixed(2)).join() == '1.00,2.00,3.00,4.00,5.00,6.00'"
    page.wait_for_function(whole, arg=card.element_handle(), polling=200)
