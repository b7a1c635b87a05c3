"""The pixels of the Motion tab, against d'Alembert's solution, the heat kernel and the coherent state."""

import re

import numpy as np
import pytest

# For columns of the canvas, the place and the height of the middle of the ink.
INK = """(card) => {
  const {canvas} = card.stage, axes = card.stage.axes(), found = []
  const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
  for (let x = Math.ceil(axes.left) + 4; x < axes.right - 4; x += 5) {
    const rows = []
    for (let y = 0; y < axes.bottom; y++) {
      const at = 4 * (y * canvas.width + x)
      if (data[at + 3] > 200 && data[at] + data[at + 1] + data[at + 2] < 190) rows.push(y + 0.5)
    }
    found.push([axes.place(x + 0.5), axes.value((rows[0] + rows.at(-1)) / 2)])
  }
  return found
}"""
LISTEN = """window.tones = []
window.OscillatorNode = class extends OscillatorNode {
  constructor(context, options) { super(context, options); tones.push(options.frequency) }
}"""


@pytest.fixture
def still(open_lab):
    lab = open_lab(reduced_motion="reduce")
    lab.page.locator('[data-tab="motion"]').click()
    lab.settle()
    return lab


def press(lab, name):
    lab.card("motion").get_by_role("button", name=re.compile(f"^(♪ )?{name}")).first.click()
    lab.settle()


def clock(lab):
    return float(lab.card("motion").locator(".motion-clock").inner_text().removeprefix("t = "))


def drawn(lab, fraction):
    """The time on the clock, and the curve on the canvas."""
    lab.card("motion").get_by_label("Time").fill(str(fraction))
    return clock(lab), *np.array(lab.card("motion").evaluate(INK), float).T


def pluck(lab, place, height):
    canvas = lab.card("motion").locator("canvas")
    script = "(card, [x, y]) => [card.stage.axes().across(x), card.stage.axes().up(y)]"
    (x, y), box = lab.card("motion").evaluate(script, [place, height]), canvas.bounding_box()
    lab.page.mouse.move(box["x"] + x - 40, box["y"] + box["height"] / 2)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
    lab.page.mouse.up()
    lab.settle()
    return float(lab.value("options.shape").removeprefix("pluck at "))


def test_a_plucked_string_and_a_cooling_rod(still):
    still.page.evaluate(f"() => {{ {LISTEN} }}")
    press(still, "uniform string")
    place = pluck(still, 1.0, 0.8)
    assert place == pytest.approx(1, abs=0.005) and clock(still) == 0

    def tent(x):
        x = (x + np.pi) % (2 * np.pi) - np.pi
        return 0.8 * np.sign(x) * np.minimum(abs(x) / place, (np.pi - abs(x)) / (np.pi - place))

    for fraction in (0.05, 0.17, 0.83):
        t, x, y = drawn(still, fraction)
        assert t > 0 and y == pytest.approx((tent(x - t) + tent(x + t)) / 2, abs=0.02)

    assert still.page.evaluate("tones") == []
    press(still, "Hear it")
    assert still.page.evaluate("tones")[:4] == pytest.approx([220, 440, 660, 880])
    press(still, "Mode 2,")
    t, x, y = drawn(still, 0.07)
    assert y == pytest.approx(np.sin(3 * x) * np.cos(3 * t), abs=0.015)
    assert still.page.evaluate("tones")[-1] == pytest.approx(660)

    press(still, "All modes")
    press(still, "Rod")
    still.type("options.shape", "exp(-16*(x - 1.5)^2)")
    t, x, y = drawn(still, 0.2)
    assert t > 0.02 and y == pytest.approx(
        np.exp(-16 * (x - 1.5) ** 2 / (1 + 64 * t)) / np.sqrt(1 + 64 * t), abs=0.01
    )


def test_a_coherent_state_swings_with_no_message_to_the_server_and_stops_when_hidden(still):
    press(still, "oscillator")
    place = pluck(still, 2.0, 0.3)
    for fraction in (0, 0.2, 0.5):
        t, x, y = drawn(still, fraction)
        assert y == pytest.approx(np.exp(-((x - place * np.cos(2 * t)) ** 2)) / np.sqrt(np.pi), abs=0.008)
    serial = still.page.locator(".lab").evaluate("(root) => root.lab.serial")
    still.card("motion").locator("canvas").press(" ")
    still.page.wait_for_function(
        "(card) => card.stage.phase > 0.52", arg=still.card("motion").element_handle()
    )
    assert still.page.locator(".lab").evaluate("(root) => root.lab.serial") == serial
    still.page.locator('[data-tab="overview"]').click()
    still.page.wait_for_function("(card) => !card.stage.isTicking", arg=still.card("motion").element_handle())


def test_it_says_why_not_and_what_is_left_out(still):
    card = still.card("motion")
    press(still, "String")
    assert "−1.391 has no real frequency" in card.inner_text() and not card.locator("canvas").is_visible()
    press(still, "Quantum state")
    still.open_example("poschl-teller")
    still.type("options.shape", "exp(-9*x^2)")
    assert "continuous spectrum" in card.locator(".motion-account.warning").inner_text()
    still.open_example("pt-symmetric")
    assert "The problem is complex" in card.inner_text() and not card.locator("canvas").is_visible()
