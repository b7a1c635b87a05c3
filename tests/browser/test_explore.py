from playwright.sync_api import expect


def open_tab(lab, *names):
    for name in names:
        lab.page.locator(f'button[data-tab="{name}"]').last.click()
        lab.settle()


def test_sweeping_and_solving(lab):
    open_tab(lab, "sweep")
    expect(lab.card("sweep").locator(".note")).to_contain_text("Click to go", timeout=30_000)
    box = lab.card("sweep").locator(".body").bounding_box()
    lab.page.mouse.click(box["x"] + 0.75 * box["width"], box["y"] + box["height"] / 2)
    lab.page.wait_for_function(
        "(root) => root.lab.data['value:parameters.s'][0] > 6", arg=lab.page.locator(".lab").element_handle()
    )

    open_tab(lab, "ivp")
    lab.slide("N", 0.5, 0.3)
    expect(lab.card("ivp").locator(".legend")).to_contain_text(f"sum to order {lab.value('N')}")

    open_tab(lab, "bvp")
    lab.card("bvp").get_by_role("button", name="λ₁").click()
    expect(lab.card("bvp").locator(".message")).to_contain_text("no solution", timeout=30_000)

    open_tab(lab, "expansion")
    lab.slide("options.terms", 0.1, 0.99)
    expect(lab.card("expansion").locator(".legend")).to_contain_text("60 terms")


def test_a_card_drawn_by_holoviews_keeps_its_zoom_and_follows_the_theme(lab):
    open_tab(lab, "sweep", "levels")
    expect(lab.card("levels").locator(".legend")).to_contain_text("potential", timeout=30_000)
    whole = lab.plot("levels", "plot.x_range.end")
    lab.card("levels").locator(".body").hover()
    lab.page.mouse.wheel(0, -300)
    lab.page.wait_for_function(
        f"(card) => card.plot().x_range.end < {whole}", arg=lab.card("levels").element_handle()
    )
    lab.page.wait_for_timeout(500)  # Bokeh reports a zoom once the wheel rests
    zoomed = lab.plot("levels", "plot.x_range.end")
    lab.slide("parameters.s", 0.2, 0.4, steps=3)
    lab.press("t")
    assert lab.plot("levels", "plot.x_range.end") == zoomed
    assert lab.plot("levels", "plot.renderers.at(-1).glyph.text_color.value") == "#e9edf5"
