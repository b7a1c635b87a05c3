"""A pasted equation, and a pasted or opened table."""


def test_an_equation_pasted_into_q_moves_to_its_field_and_all_still_fits(lab):
    lab.type("q", "x^2 y'' + x y' + (λx^2 - m^2) y = 0")
    lab.page.get_by_text("Use it as the equation").click()
    lab.settle()
    lab.page.locator(".reduction svg").first.wait_for()
    assert lab.page.locator(".groups").evaluate("side => side.scrollHeight <= side.clientHeight")
    field = lab.control("equation").locator("textarea")
    field.fill("-u'' + c u = λ u")
    field.press("Enter")
    lab.settle()
    assert lab.value("parameters.c") == 1


def test_a_table_is_pasted_or_opened_and_then_used(lab, tmp_path):
    lab.page.evaluate(
        """text => {
            const clipboardData = new DataTransfer()
            clipboardData.setData("text", text)
            document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}))
        }""",
        "depth\tspeed\n0\t1,5\n1\t2\n2\t4",
    )
    lab.page.get_by_text("Use as r").click()
    lab.settle()
    assert (lab.value("r"), lab.value("b")) == ("V(x)", "2")
    lab.card("table").get_by_text("With linear interpolation of V").wait_for()

    (tmp_path / "long.csv").write_text(
        "".join(f"{k},{k}.123456789012345,{'note' * 30}\n" for k in range(9000))
    )
    lab.page.locator('input[type="file"]').set_input_files(tmp_path / "long.csv")  # over a megabyte
    lab.card("table").get_by_text("9,000 rows").wait_for()
