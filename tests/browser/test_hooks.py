"""The private hooks in scripts/bokeh-internals.js, and how scripts load."""

import asyncio
import re
import runpy
import socket
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from xml.etree import ElementTree

from playwright.sync_api import expect

running_lab = runpy.run_path(str(Path(__file__).parents[1] / "dashboard" / "visitors.py"))["running_lab"]


def test_a_new_plot_leaves_the_page_and_its_focus_alone(lab):
    frame = lab.page.locator(".lab").element_handle()
    tab = lab.page.get_by_role("button", name="Formal powers")
    tab.focus()
    lab.press("Enter")
    expect(lab.card("powers").locator("canvas").first).to_be_visible()
    assert frame.evaluate("(root) => root.isConnected")
    expect(tab).to_be_focused()


def test_a_drag_keeps_only_the_glyph_on_show_up_to_date(lab):
    sizes = """[Bokeh.index.get_one(plot.renderers.find(({glyph}) => glyph.type == "Scatter"
      && glyph.marker.field))].map(({glyph, muted_glyph}) => [glyph.data_size, muted_glyph._data_size])[0]"""
    spurious = "plot.renderers.find(({glyph}) => glyph.marker?.field).data_source.get_length()"
    before = lab.plot("plane", sizes)
    lab.type("N", "35")
    assert lab.plot("plane", sizes) == [lab.plot("plane", spurious), before[1]] != before


def test_markers_near_the_frame_are_painted_and_far_ones_are_not(lab):
    lab.type("N", "35")
    painted = """{
      const layer = plot.renderers.find(({glyph}) => glyph.marker?.field), {start, end} = plot.x_range
      const x = [start - 1e20, start - (end - start) / 2, (start + end) / 2, end + (end - start) / 2, 1e20]
      layer.data_source.data = {x, y: x.map(() => 0), marker: x.map(() => "x")}
      return Bokeh.index.get_one(plot).ready.then(() => new Promise(requestAnimationFrame))
        .then(() => [...layer.view.masked])
    }"""
    assert lab.plot("plane", f"(() => {painted})()") == [1, 2, 3]


def test_new_data_leave_the_axes_unmeasured_but_wider_labels_get_their_room(lab):
    lab.type("N", "35")
    measured = """(async () => {
      const view = Bokeh.index.get_one(plot), {layout} = Bokeh.index.get_one(plot.left[0])
      const painted = () => new Promise((resolve) => view.repainted.connect(resolve))
      const ask = layout.has_size_changed.bind(layout), width = view.frame.bbox.width
      let count = 0
      layout.has_size_changed = () => (count++, ask())
      plot.renderers[0].data_source.data = {x: [1], y: [1]}
      await painted()
      const forData = count
      plot.y_range.setv({start: -1.0000002, end: -1.0000001}, {sync: false})
      await painted()
      return [forData, count > 0, view.frame.bbox.width < width]
    })()"""
    assert lab.plot("plane", measured) == [0, True, True]


def test_the_typesetter_is_no_part_of_the_first_load(lab, server):
    expect(lab.page.locator(".equation svg").first).to_be_visible(timeout=20_000)
    assert "bokeh-mathjax" not in lab.page.request.get(server).text()
    assert sum("bokeh-mathjax" in url for url in lab.requests if url.startswith(server)) == 1


def test_panels_style_sheets_come_from_the_lab(lab, server):
    lab.page.get_by_role("button", name="Formal powers").click()
    lab.settle()
    sheets = [url for url in lab.requests if ".css" in url]
    assert sheets and all(url.startswith(server) for url in sheets)


def test_a_plot_is_drawn_again_as_svg(lab):
    lab.page.locator('[data-share="menu"]').click()
    with lab.page.expect_download() as download:
        lab.page.get_by_role("button", name="SVG").first.click()
    assert "asinh scale" in "".join(ElementTree.parse(download.value.path()).getroot().itertext())


@contextmanager
def proxy(listener, port):
    """Passes /class/lab/... on to the lab on loopback as /..., and spoils any other path."""

    def strip(request):
        return b"GET /" if request[1] else b"GET /elsewhere/"

    async def copy(reader, writer):
        with suppress(OSError):
            while data := await reader.read(2**16):
                writer.write(re.sub(rb"^GET /(class/lab/)?", strip, data))
        writer.close()

    async def relay(reader, writer):
        lab_reader, lab_writer = await asyncio.open_connection("127.0.0.1", port)
        await asyncio.gather(copy(reader, lab_writer), copy(lab_reader, writer))

    async def serve():
        server = await asyncio.start_server(relay, sock=listener)
        await asyncio.to_thread(done.wait)
        server.close()

    done = threading.Event()
    thread = threading.Thread(target=asyncio.run, args=(serve(),))
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_the_lab_works_under_a_proxys_subpath(open_lab):
    listener = socket.create_server(("127.0.0.1", 0))
    host = f"127.0.0.1:{listener.getsockname()[1]}"
    with running_lab("--allow-origin", host) as server, proxy(listener, server.port):
        lab = open_lab(f"http://{host}/class/lab/")
        lab.type("N", "27")
        expect(lab.card("kappa").locator(".legend")).to_contain_text("degree 27")
        expect(lab.page.locator(".equation svg").first).to_be_visible(timeout=20_000)
