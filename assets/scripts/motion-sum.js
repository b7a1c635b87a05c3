// The sum of the modes at any time. spps_core/studies/motion.py says what the arrays mean.

import {unpack} from "./columns.js"

const TURN = 2 * Math.PI

// Each mode's factor at time t, as [real, imaginary].
const FACTORS = {
  string: (rate, t) => [Math.cos(Math.sqrt(rate) * t), 0],
  rod: (rate, t) => [Math.exp(-rate * t), 0],
  quantum: (rate, t) => [Math.cos(rate * t), -Math.sin(rate * t)],
}

const floats = (text) => unpack({f4: text})
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0)
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high)
export const total = (values) => values.reduce((sum, value) => sum + value, 0)
export const lowestRate = (rates) => rates.find((rate) => rate > 0) ?? 1
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0)

export function unpackModes(sent) {
  const {x} = sent
  const rows = (text) => {
    const all = floats(text)
    return Array.from({length: all.length / x.length}, (_, n) =>
      all.subarray(n * x.length, (n + 1) * x.length),
    )
  }
  const shapes = rows(sent.shapes)
  const isHeld = (j) => shapes.every((u) => Math.abs(u.at(j)) < 1e-4 * largest(u))
  return {
    ...sent,
    shapes,
    projection: rows(sent.projection),
    overlaps: rows(sent.overlaps),
    density: floats(sent.density),
    potential: floats(sent.potential),
    length: x.at(-1) - x[0],
    isHeld: [0, -1].map((j, side) => !sent.isOpen[side] && isHeld(j)),
  }
}

// A start is a shape `f` and its coefficients `c`, both [real, imaginary], and its norm.

export function typedStart({f, coefficients, norm}, medium) {
  const size = medium === "quantum" ? 1 : norm
  const scaled = (values) => values.map((value) => value * size)
  return {f: f.map(floats).map(scaled), c: coefficients.map(scaled), norm: size}
}

const realStart = (y, c, norm) => ({f: [y, y.map(() => 0)], c: [c, c.map(() => 0)], norm})

function lineStart(modes, y) {
  const [own, shared] = modes.overlaps
  const square = y.reduce((sum, h, j) => sum + h * (h * own[j] + 2 * shared[j] * (y[j + 1] ?? 0)), 0)
  const c = modes.projection.map((row) => dot(row, y))
  return realStart(y, c, Math.sqrt(square))
}

export function modeStart(modes, n, size) {
  const [y, c] = [modes.shapes[n].map((u) => u * size), modes.rates.map((_, k) => (k === n ? size : 0))]
  return realStart(y, c, Math.abs(size))
}

/** The mean and the standard deviation of x in the lowest state. */
export function lowestState({x, shapes: [u], projection: [weighted]}) {
  const mean = (of) => x.reduce((sum, place, j) => sum + of(place) * u[j] * weighted[j], 0)
  const centre = mean((place) => place)
  return {centre, spread: Math.sqrt(mean((place) => (place - centre) ** 2))}
}

/** A string pulled aside at a point, a hot spot on a rod, or a packet of norm 1 at rest. */
export function pluckedStart(modes, medium, at, height) {
  const {x, length, isOpen} = modes
  const [a, b] = [x[0], x.at(-1)]
  if (medium === "string") {
    const tent = (place) => (place === at ? 1 : place < at ? (place - a) / (at - a) : (b - place) / (b - at))
    const y = x.map((place) => height * tent(place))
    return lineStart(modes, y)
  }
  // With the lowest state's own width, a packet in a parabola is the coherent state.
  const width = Math.min(
    lowestState(modes).spread,
    length / (medium === "rod" ? 28 : isOpen.includes(true) ? 10 : 16),
  )
  const bell = x.map((place) => Math.exp(-(((place - at) / (2 * width)) ** 2)))
  const size = medium === "rod" ? height : 1 / lineStart(modes, bell).norm
  const y = bell.map((value) => value * size)
  return lineStart(modes, y)
}

export const sharesOf = ({c: [re, im], norm}) =>
  re.map((_, n) => (re[n] ** 2 + im[n] ** 2) / (norm ** 2 || 1))

/** The coefficients at time t. */
export function evolved(modes, medium, {c: [re, im]}, t) {
  return modes.rates.map((rate, n) => {
    if (!re[n] && !im[n]) return [0, 0]
    const [cos, sin] = FACTORS[medium](rate, t)
    return [re[n] * cos - im[n] * sin, re[n] * sin + im[n] * cos]
  })
}

export function summed({x, shapes}, coefficients) {
  const parts = [new Float64Array(x.length), new Float64Array(x.length)]
  coefficients.forEach((c, n) => {
    const u = shapes[n]
    parts.forEach((sum, k) => {
      if (c[k]) for (let j = 0; j < u.length; j++) sum[j] += c[k] * u[j]
    })
  })
  return parts
}

/** What is drawn: the height or the temperature, or else the density of probability. */
export function heights(modes, medium, [re, im]) {
  return medium === "quantum" ? re.map((_, j) => (re[j] ** 2 + im[j] ** 2) * modes.density[j]) : re
}

/** The time that the scrubber spans: long enough to see the slow modes, and short enough to follow. */
export function spanOf({rates}, medium, start) {
  const slowest = lowestRate(rates)
  if (medium === "string") return (2 * TURN) / Math.sqrt(slowest)
  const shares = sharesOf(start)
  if (medium === "rod") {
    const present = rates.filter((rate, n) => rate && shares[n] > 1e-20)
    return present[0] < 0 ? -1 / present[0] : 3 / (present[0] ?? slowest)
  }
  const whole = total(shares) || 1
  const mean = dot(shares, rates) / whole
  const squares = rates.map((rate) => (rate - mean) ** 2)
  const deviation = Math.sqrt(dot(shares, squares) / whole)
  const gap = (rates[1] ?? rates[0]) - rates[0]
  return TURN / (Math.max(gap, deviation / 2, Math.abs(mean) / 6) || 1)
}

/** The greatest height that a sample of times reaches. */
export function reachOf(modes, medium, start, span) {
  const at = (t) => largest(heights(modes, medium, summed(modes, evolved(modes, medium, start, t))))
  const times = Array.from({length: 49}, (_, k) => (span * k) / 48)
  return Math.max(largest(heights(modes, medium, start.f)), ...times.map(at))
}
