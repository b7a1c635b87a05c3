import runpy
import struct
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect

running_lab = runpy.run_path(str(Path(__file__).parents[1] / "dashboard" / "visitors.py"))["running_lab"]
TITLE = "<img src=x onerror=alert(1)> Saite"


def download(lab, label, folder):
    lab.page.locator('[data-share="menu"]').click()
    with lab.page.expect_download() as event:
        lab.page.locator("dialog.share").get_by_role("button", name=label).first.click()
    event.value.save_as(path := folder / event.value.suggested_filename)
    return path


def test_the_address_follows_a_drag_and_its_undo(lab):
    start = lab.value("N")
    lab.slide("N", 0.1, 0.2)
    dragged = lab.value("N")
    lab.press("Control+z")
    assert lab.value("N") == start != dragged
    lab.press("Control+Shift+z")
    lab.page.reload()
    lab.settle()
    assert lab.value("N") == dragged


def test_a_file_opens_and_its_figures_and_page_export(lab, tmp_path):
    problem = tmp_path / "mine.toml"
    problem.write_text(f'title = "{TITLE}"\nq = "x"\ninterval = [0, 3]', encoding="utf-16")
    lab.page.locator('input[type="file"]').set_input_files(problem)
    expect(lab.page.locator(".toast")).to_have_text("Opened mine.toml.")
    lab.settle()
    figure = ElementTree.parse(download(lab, "SVG", tmp_path)).getroot()
    assert len(figure.findall(".//{*}path")) > 20 and not figure.findall(".//{*}image")
    assert "Characteristic function" in "".join(figure.itertext())
    picture = download(lab, "PNG", tmp_path).read_bytes()
    assert picture.startswith(b"\x89PNG") and struct.unpack(">I", picture[16:20])[0] > 2000
    page = download(lab, "HTML", tmp_path)
    lab.requests.clear()
    lab.page.goto(page.as_uri())
    assert lab.page.locator("h1").text_content() == TITLE and lab.page.locator(".tex > svg").count() == 2
    assert lab.page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)") == [True] * 4
    assert all(request.startswith(("file:", "data:")) for request in lab.requests)


def test_a_card_drawn_by_holoviews_exports(lab, tmp_path):
    lab.page.locator(".lab").evaluate("(root) => root.lab.act('', 'tab', 'levels')")
    expect(lab.card("levels").locator(".legend")).to_contain_text("potential", timeout=30_000)
    figure = ElementTree.parse(download(lab, "SVG", tmp_path)).getroot()
    assert "λ₀ = −1.3907" in "".join(figure.itertext())  # Mathieu's b₁ at s = 2
    shades = [round(float(path.get("fill-opacity", 1)), 2) for path in figure.findall(".//{*}path")]
    assert shades.count(0.17) == 6  # the area under each eigenfunction


def test_many_digits_show_progress_and_can_be_cancelled(lab):
    lab.type("M", "16")
    lab.type("N", "200")
    lab.page.locator(".lab").evaluate("(root) => root.lab.set('digits', 200)")
    progress = lab.page.locator("main > .progress")
    expect(progress).to_contain_text("Formal powers", timeout=60_000)
    lab.page.locator(".icon.theme").click()
    expect(lab.page.locator(".lab")).to_have_attribute("data-theme", "dark")
    progress.get_by_role("button", name="Cancel").click()
    lab.settle()
    expect(lab.page.locator(".notices")).to_contain_text("Cancelled")


def test_a_restarted_server_loses_nothing(open_lab):
    with running_lab() as first:
        lab = open_lab(first.url)
        lab.type("q", "x^3")
    expect(lab.page.locator(".toast")).to_contain_text("Nothing is lost")
    with running_lab("--port", str(first.port)):
        expect(lab.page.locator(".lab:not(.offline)")).to_be_visible(timeout=60_000)
        lab.settle()
        assert lab.value("q") == "x^3"
