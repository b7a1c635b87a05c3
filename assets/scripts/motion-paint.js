// One frame of the motion, on a canvas.

import {clamp, heights, largest} from "./motion-sum.js"

const PARTS_SHOWN = 5
const PHASES = ["#f07a80", "#e2be4a", "#40b0d6", "#8e8ce8"] // at 0, π/2, π and 3π/2
const [HOT, COLD] = ["#f0561d", "#2a7fd4"]

export const short = (value, digits = 3) => String(Number(value.toPrecision(digits))).replace(/^-/, "−")
export const colourOf = ({colours, indices}, n) => colours[indices[n] % colours.length]

function ticks(low, high, count) {
  const rough = (high - low) / count
  const power = 10 ** Math.floor(Math.log10(rough))
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10)
  const first = Math.ceil(low / step - 1e-6)
  return Array.from({length: Math.floor(high / step + 1e-6) - first + 1 || 0}, (_, k) => (first + k) * step)
}

/** Between pixels and the problem's own units. A rod lies under its graph. */
export function axesOf({width, height, em}, {x, length}, medium, {low, high}) {
  const [left, right, top] = [4.4 * em, width - 2 * em, 2.2 * em]
  const bottom = height - (medium === "rod" ? 5.2 : 2) * em
  return {
    left,
    right,
    top,
    bottom,
    across: (place) => left + ((place - x[0]) / length) * (right - left),
    up: (value) => bottom - ((value - low) / (high - low)) * (bottom - top),
    place: (pixel) => x[0] + ((pixel - left) / (right - left)) * length,
    value: (pixel) => low + ((bottom - pixel) / (bottom - top)) * (high - low),
  }
}

function phaseColour(re, im) {
  const quarter = ((Math.atan2(im, re) / Math.PI) * 2 + 4) % 4
  const [from, to] = [0, 1].map((k) => PHASES[(Math.floor(quarter) + k) % 4])
  const channel = (colour, at) => Number.parseInt(colour.slice(at, at + 2), 16)
  const mixed = (at) => channel(from, at) + (quarter % 1) * (channel(to, at) - channel(from, at))
  return `rgb(${[1, 3, 5].map(mixed).map(Math.round)})`
}

class Painter {
  constructor(pen, look, scene) {
    Object.assign(this, scene, {pen, look})
    this.axes = axesOf(look, scene.modes, scene.medium, scene.range)
    this.xs = scene.modes.x.map(this.axes.across)
    this.y = heights(scene.modes, scene.medium, scene.sum)
  }

  stroke(points, colour, width, alpha = 1, dash = []) {
    const {pen} = this
    Object.assign(pen, {strokeStyle: colour, lineWidth: width, globalAlpha: alpha})
    pen.setLineDash(dash)
    pen.beginPath()
    for (const [x, y] of points) pen.lineTo(x, clamp(y, -1e4, 1e4))
    pen.stroke()
  }

  points(values) {
    return this.xs.map((x, j) => [x, this.axes.up(values[j])])
  }

  box(x, y, width, height, colour, alpha = 1) {
    Object.assign(this.pen, {fillStyle: colour, globalAlpha: alpha})
    this.pen.fillRect(x, y, width, height)
  }

  disc(x, y, radius, colour, alpha = 1) {
    Object.assign(this.pen, {fillStyle: colour, globalAlpha: alpha})
    this.pen.beginPath()
    this.pen.arc(x, y, radius, 0, 2 * Math.PI)
    this.pen.fill()
  }

  text(words, x, y, textAlign) {
    Object.assign(this.pen, {fillStyle: this.look.soft, globalAlpha: 1, textAlign})
    this.pen.fillText(words, x, y)
  }

  /** Call `draw(pixel, width, j)` for upright strips that tile the picture, so that no seam shows. */
  strips(draw) {
    let j = 0
    for (let pixel = Math.round(this.axes.left); pixel < this.axes.right; pixel += 2) {
      while (j < this.xs.length - 1 && this.xs[j] < pixel) j++
      draw(pixel, 2, j)
    }
  }

  within(draw) {
    const {pen, axes} = this
    pen.save()
    pen.beginPath()
    pen.rect(axes.left, axes.top, axes.right - axes.left, axes.bottom - axes.top)
    pen.clip()
    draw()
    pen.restore()
  }

  frame() {
    const {axes, look, modes, range} = this
    for (const value of ticks(range.low, range.high, 5)) {
      this.box(axes.left, axes.up(value) - 0.5, axes.right - axes.left, 1, look.faint, value ? 0.14 : 0.5)
      this.text(short(value), axes.left - 1.2 * look.em, axes.up(value), "right")
    }
    for (const place of ticks(modes.x[0], modes.x.at(-1), 8))
      this.text(short(place, 8), axes.across(place), look.height - 0.8 * look.em, "center")
    const first = heights(modes, this.medium, this.start.f)
    this.stroke(this.points(first), look.faint, 1.3, 0.9, [5, 5])
  }

  /** The largest of the waves that add up to the curve. */
  parts() {
    const {modes, coefficients} = this
    const sizes = this.start.c[0].map(Math.abs)
    const order = [...sizes.keys()].sort((m, n) => sizes[n] - sizes[m])
    for (const n of order.slice(0, PARTS_SHOWN).filter((n) => sizes[n] > 1e-3 * sizes[order[0]])) {
      const wave = modes.shapes[n].map((u) => u * coefficients[n][0])
      this.stroke(this.points(wave), colourOf(modes, n), 0.12 * this.look.em, 0.7)
    }
  }

  string() {
    const {modes, look, axes} = this
    const points = this.points(this.y)
    const typical = modes.density.slice().sort()[modes.density.length >> 1] || 1
    for (let j = 0; j < points.length - 1; j += 6) {
      const thickness = Math.sqrt(modes.density[Math.min(j + 3, points.length - 1)] / typical)
      this.stroke(points.slice(j, j + 7), look.ink, 0.3 * look.em * clamp(thickness, 0.35, 2.6))
    }
    for (const [side, [x]] of [points[0], points.at(-1)].entries()) {
      const post = [x - (side ? 0 : 0.6 * look.em), axes.up(0) - 1.5 * look.em, 0.6 * look.em, 3 * look.em]
      if (modes.isHeld[side]) this.box(...post, look.faint)
      else if (!modes.isOpen[side]) this.box(x - 1, axes.top, 2, axes.bottom - axes.top, look.faint, 0.5)
    }
    for (const bead of modes.beads) this.disc(...this.pointAt(bead), 0.75 * look.em, look.accent)
  }

  rod() {
    const {axes, look, range, y} = this
    const [top, thickness] = [axes.bottom + look.em, 2.2 * look.em]
    const hottest = Math.max(range.high, -range.low)
    this.box(axes.left, top, axes.right - axes.left, thickness, look.faint, 0.25)
    this.strips((pixel, width, j) => {
      const colour = y[j] > 0 ? HOT : COLD
      this.box(pixel, top, width, thickness, colour, Math.min(1, Math.abs(y[j] / hottest) ** 0.6))
      this.box(pixel, axes.up(0), width, axes.up(y[j]) - axes.up(0), colour, 0.16)
    })
    this.stroke(this.points(y), look.ink, 0.22 * look.em)
  }

  well() {
    const {axes, look} = this
    for (const [place, sign] of this.modes.spikes) {
      this.box(axes.across(place) - 1, axes.top, 2, axes.bottom - axes.top, look.accent, 0.8)
      this.text(
        sign > 0 ? "δ barrier" : "δ well",
        axes.across(place) + 0.5 * look.em,
        axes.top + look.em,
        "left",
      )
    }
    const well = this.modes.well?.map((height) => height * this.range.high)
    if (well) this.within(() => this.stroke(this.points(well), this.look.accent, 0.14 * this.look.em, 0.8))
  }

  quantum() {
    const {axes, look, y, sum} = this
    this.strips((pixel, width, j) => {
      this.box(pixel, axes.up(0), width, axes.up(y[j]) - axes.up(0), phaseColour(sum[0][j], sum[1][j]), 0.85)
    })
    this.stroke(this.points(y), look.ink, 0.22 * look.em)
  }

  pointAt(place) {
    const j = this.modes.x.findLastIndex((other, at) => other <= place || at === 0)
    return [this.xs[j], this.axes.up(this.y[j])]
  }
}

/** The potential from 0 to 1, without the heights of a singular end; null if it is level. */
export function wellOf({potential}) {
  const sorted = potential.slice().sort()
  const [low, high] = [0.02, 0.9].map((share) => sorted[Math.floor(share * sorted.length)])
  return high - low > 1e-6 * largest([low, high])
    ? potential.map((v) => (0.9 * (v - low)) / (high - low))
    : null
}

export function paint(canvas, look, scene) {
  const pen = canvas.getContext("2d")
  pen.setTransform(look.ratio, 0, 0, look.ratio, 0, 0)
  pen.clearRect(0, 0, look.width, look.height)
  Object.assign(pen, {font: look.font, textBaseline: "middle", lineJoin: "round", lineCap: "round"})
  const painter = new Painter(pen, look, scene)
  painter.frame()
  if (scene.medium === "quantum") painter.well()
  if (scene.showsParts && scene.medium !== "quantum") painter.within(() => painter.parts())
  painter[scene.medium]()
  if (scene.hand !== null) painter.disc(...painter.pointAt(scene.hand), 1.1 * look.em, look.accent, 0.3)
}
