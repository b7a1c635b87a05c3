def test_a_step_starts_with_the_table_at_its_top(lab):
    lab.page.locator('.sections [data-section="lessons"]').click()
    lab.card("lessons").get_by_role("button", name="Moving the centre").click()
    lab.settle()
    table = lab.card("roots").locator(".scroll")
    assert table.evaluate("(pane) => { pane.scrollTop = 60; return pane.scrollTop }") == 60
    lab.card("lessons").get_by_role("button", name="Step 2").click()
    lab.settle()
    lab.page.wait_for_function("(pane) => pane.scrollTop === 0", arg=table.element_handle(), timeout=5000)
    assert table.evaluate("(pane) => pane.isConnected && pane.scrollHeight > pane.clientHeight + 60")
