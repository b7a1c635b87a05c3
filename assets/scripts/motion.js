// The browser's half of dashboard/views/motion/view.py: the clock, the hand and the bars. No frame needs the server.

import {element, fillTrack, setHtml, setText} from "./dom.js"
import {playButton} from "./icons.js"
import {axesOf, colourOf, paint, short, wellOf} from "./motion-paint.js"
import {hush, PITCH, sound} from "./motion-sound.js"
import {
  clamp,
  evolved,
  largest,
  lowestRate,
  lowestState,
  modeStart,
  pluckedStart,
  reachOf,
  sharesOf,
  spanOf,
  summed,
  total,
  typedStart,
  unpackModes,
} from "./motion-sum.js"

const SPAN_SECONDS = 7
const BARS = 16
const SPEEDS = {"⅛×": 1 / 8, "½×": 1 / 2, "1×": 1, "4×": 4}
const NOTICEABLE = 5e-4 // a missing share
const INVITATIONS = {
  string: "Drag the string, and let go",
  rod: "Drag to place a hot spot",
  quantum: "Drag to place the particle",
}

const percent = (share) =>
  share < 5e-5 ? "0%" : `${short(100 * share, share > 0.1 ? 3 : share > 1e-3 ? 2 : 1)}%`
const key = (style, words, colour = "ink") =>
  `<span class="key"><i class="${style}" style="color:var(--${colour})"></i>${words}</span>`
const prefersStill = () => matchMedia("(prefers-reduced-motion: reduce)").matches

class Stage {
  constructor(lab, card, body) {
    Object.assign(this, {lab, card, speed: 1, phase: 0, height: 1, hand: null, showsParts: true})
    this.isPlaying = !prefersStill()
    body.append(this.build())
    this.listen()
    new ResizeObserver(() => this.measure()).observe(this.canvas)
  }

  build() {
    const button = (label, title, onclick) => element("button", {class: "button", title, onclick}, label)
    this.canvas = element("canvas", {
      tabindex: 0,
      role: "application",
      "aria-label": "The motion. The arrow keys move the pluck, and the space bar pauses.",
    })
    this.playButton = playButton(null, () => this.play(!this.isPlaying)) // `describe` labels it
    this.scrubber = element("input", {
      type: "range",
      max: 1,
      step: 0.001,
      "aria-label": "Time",
      oninput: () => {
        this.phase = this.lap() + Number(this.scrubber.value)
        this.play(false)
      },
    })
    this.speeds = Object.entries(SPEEDS).map(([label, speed]) =>
      element("button", {value: speed, onclick: () => this.change({speed})}, label),
    )
    this.partsButton = button("Show modes", "Draw the largest modes under their sum", () =>
      this.change({showsParts: !this.showsParts}),
    )
    const about = `The lowest mode sounds at ${PITCH} Hz, and the others in their true ratios. The fading is added.`
    this.soundButton = button("♪ Hear it", about, () => {
      this.change({isAudible: !this.isAudible})
      this.ring()
    })
    this.allButton = button("All modes", "Back to the sum", () => this.pick(null))
    for (const name of ["legend", "invitation", "clock", "bars", "account"])
      this[name] = element("div", {class: `motion-${name}`})
    this.root = element(
      "div",
      {class: "motion"},
      element("div", {class: "motion-picture"}, this.canvas, this.invitation, this.legend),
      element(
        "div",
        {class: "motion-row"},
        this.playButton,
        button("Restart", "Back to t = 0", () => this.release()),
        this.scrubber,
        this.clock,
        element("div", {class: "switch", role: "group", "aria-label": "Speed"}, ...this.speeds),
        this.partsButton,
        this.soundButton,
      ),
      this.bars,
      element("div", {class: "motion-row"}, this.account, this.allButton),
    )
    return this.root
  }

  listen() {
    const {canvas} = this
    const follow = ({offsetX, offsetY}) => {
      const axes = this.axes()
      const {low, high} = this.range
      const height = clamp(axes.value(offsetY), 0.95 * low, 0.95 * high)
      this.height = Math.abs(height) < 0.02 * high ? 0.02 * high : height
      this.hand = this.pluck = this.within(axes.place(offsetX))
      this.begin(true)
    }
    canvas.onpointerdown = (event) => {
      if (!this.cue || event.button) return
      canvas.setPointerCapture(event.pointerId)
      Object.assign(this, {picked: null, typed: null})
      hush()
      follow(event)
    }
    canvas.onpointermove = (event) => this.hand !== null && follow(event)
    canvas.onpointerup = canvas.onpointercancel = () => this.hand !== null && this.letGo(this.hand)
    canvas.onkeydown = (event) => {
      const step = {ArrowLeft: -1, ArrowRight: 1}[event.key]
      if (!this.cue || !(step || event.key === " ")) return
      event.preventDefault()
      if (step) this.letGo(this.within(this.place() + (step * this.modes.length) / 20))
      else this.play(!this.isPlaying)
    }
  }

  /** Take what the server has sent. What the hand has done since then stands until it is answered. */
  refresh(field) {
    const {lab} = this
    const cue = this.card.hidden ? null : field("cue")
    this.isLive = Boolean(cue) && !lab.data.moving && !lab.data.busy
    this.root.classList.toggle("waiting", !this.isLive)
    this.root.hidden = !cue && (!this.cue || Boolean(field("message")))
    this.root.inert = !cue
    if (!cue) return hush()
    if (this.hand === null && !lab.isPending("options.shape") && !lab.isPending("picked")) {
      const isNew = field("modes") !== this.sent || cue.medium !== this.medium
      const typed = cue.typed ?? null
      const isMoved = cue.pluck !== this.pluck || cue.picked !== this.picked
      const isRetyped = typed !== this.typed && JSON.stringify(typed) !== JSON.stringify(this.typed)
      if (field("modes") !== this.sent) {
        this.sent = field("modes")
        this.modes = unpackModes(this.sent)
        this.modes.well = wellOf(this.modes)
      }
      Object.assign(this, {cue, typed, medium: cue.medium, pluck: cue.pluck, picked: cue.picked})
      if (isNew || isRetyped) this.height = 1
      if (isNew) this.makeBars()
      if (isNew || isMoved || isRetyped) {
        this.begin()
        this.release(this.isPlaying || this.hasEnded)
      }
    }
    if (lab.data.layout !== this.layout) this.measure()
    this.layout = lab.data.layout
    this.wake()
  }

  /** The nearest place that can be plucked, as a short decimal. */
  within(place) {
    const {x, length, isHeld, isOpen} = this.modes
    const rounded = Number(place.toFixed(clamp(3 - Math.floor(Math.log10(length)), 0, 100)))
    const [before, after] = [0, 1].map((side) => (isHeld[side] || isOpen[side] ? 0.02 * length : 0))
    return clamp(rounded, x[0] + before, x.at(-1) - after)
  }

  place() {
    const {x, length} = this.modes
    if (this.pluck !== null && !this.isAstray()) return clamp(this.pluck, x[0], x.at(-1))
    if (!this.modes.hasContinuum) return x[0] + 0.3 * length
    const {centre, spread} = lowestState(this.modes) // further out, most of it would escape
    return centre + spread
  }

  isAstray() {
    const {x, length} = this.modes
    return this.pluck !== null && Math.abs(this.pluck - x[0] - length / 2) > 0.501 * length
  }

  /** Set up the start. `isHeld` keeps the axes still under the hand. */
  begin(isHeld = false) {
    const {modes, medium} = this
    this.whole = this.typed
      ? typedStart(this.typed, medium)
      : pluckedStart(modes, medium, this.place(), this.height)
    this.solo = modes.indices.indexOf(this.picked)
    this.start = this.whole
    if (this.solo >= 0)
      this.start = modeStart(
        modes,
        this.solo,
        medium === "quantum" ? 1 : 1 / largest(modes.shapes[this.solo]),
      )
    this.phase = 0
    if (!isHeld) {
      this.span = spanOf(modes, medium, this.start)
      const reach = reachOf(modes, medium, this.start, this.span) || 1
      const isKept = this.height !== 1 && !this.typed && this.solo < 0 && medium !== "quantum"
      const high = isKept ? Math.max(this.range.high, reach) : 1.15 * reach
      const dips = Math.min(...this.start.f[0]) < -0.29 * high
      this.range = {low: -high * {string: 1, rod: dips ? 1 : 0.3, quantum: 0.04}[medium], high}
    }
    this.describe()
    this.draw()
  }

  letGo(place) {
    Object.assign(this, {hand: null, pluck: place, picked: null, typed: null})
    this.lab.set("options.shape", `pluck at ${place}`)
    if (this.cue.picked !== null) this.lab.set("picked", null)
    this.begin()
    this.release()
  }

  pick(index) {
    this.picked = index === this.picked ? null : index
    this.lab.set("picked", this.picked)
    this.begin()
    this.release()
  }

  release(isPlaying = true) {
    this.phase = 0
    this.play(isPlaying && !prefersStill())
    this.ring()
  }

  ring() {
    if (this.isAudible && this.medium === "string") sound(this.modes.rates, this.start.c[0])
    else hush()
  }

  play(isPlaying) {
    if (isPlaying && this.medium === "rod" && this.phase >= 1) this.phase = 0
    this.change({isPlaying, hasEnded: false})
    this.wake()
  }

  change(settings) {
    Object.assign(this, settings)
    this.describe()
    this.draw()
  }

  wake() {
    if (this.isTicking) return
    let last = null
    const tick = (now) => {
      this.isTicking = this.isPlaying && this.isLive && this.canvas.isConnected
      if (!this.isTicking) return
      const seconds = Math.min((now - (last ?? now)) / 1000, 0.1)
      last = now
      if (this.hand === null) this.phase += (seconds * this.speed) / SPAN_SECONDS
      if (this.medium === "rod" && this.phase >= 1) this.change({phase: 1, isPlaying: false, hasEnded: true})
      else this.draw()
      requestAnimationFrame(tick)
    }
    this.isTicking = true
    requestAnimationFrame(tick)
  }

  lap() {
    return Math.max(Math.ceil(this.phase) - 1, 0)
  }

  /** A rod's clock starts slowly, since its high modes are gone in an instant. */
  time() {
    return this.span * (this.medium === "rod" ? this.phase ** 3 : this.phase)
  }

  axes() {
    return axesOf(this.look, this.modes, this.medium, this.range)
  }

  measure() {
    const {canvas} = this
    if (!canvas.clientWidth) return
    const style = getComputedStyle(canvas)
    const [width, height, ratio] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio]
    const em = Number.parseFloat(style.fontSize)
    this.look = {width, height, ratio, em, font: `${0.92 * em}px ${style.fontFamily}`}
    for (const name of ["ink", "soft", "faint", "accent"])
      this.look[name] = style.getPropertyValue(`--${name}`)
    Object.assign(canvas, {width: Math.round(width * ratio), height: Math.round(height * ratio)})
    this.draw()
  }

  makeBars() {
    const {modes, medium} = this
    const lowest = lowestRate(modes.rates)
    this.barParts = modes.shapes.slice(0, BARS).map((u, n) => {
      const rate = modes.rates[n]
      const label = medium === "string" ? `${Math.sqrt(rate / lowest).toFixed(2)}×` : short(rate)
      const [fill, share] = [element("i"), element("small")]
      const column = element("span", {class: "motion-column"}, fill)
      const sketch = element("span", {class: "motion-sketch"})
      const [top, {x, length}] = [largest(u), modes]
      const points = x.flatMap((place, j) => (j % 4 ? [] : [(place - x[0]) / length, -u[j] / top]))
      sketch.innerHTML = `<svg viewBox="0 -1.2 1 2.4" preserveAspectRatio="none"><polyline points="${points}"/></svg>`
      const node = element(
        "button",
        {style: `color:${colourOf(modes, n)}`, onclick: () => this.pick(modes.indices[n])},
        element("span", {class: "motion-well"}, share, column),
        sketch,
        element("span", {class: "motion-name"}, element("b", {}, String(modes.indices[n])), label),
      )
      return {node, column, fill, share}
    })
    this.bars.replaceChildren(...this.barParts.map(({node}) => node))
  }

  /** All that does not change with time. */
  describe() {
    const {modes, medium, solo} = this
    const shares = sharesOf(this.whole)
    const most = Math.max(...shares) || 1
    this.barParts.forEach(({node, column, share}, n) => {
      column.style.height = `calc(${Math.sqrt(shares[n] / most)} * (100% - 1.4em))`
      setText(share, percent(shares[n]))
      node.setAttribute("aria-pressed", n === solo)
      node.setAttribute("aria-label", `Mode ${modes.indices[n]}, ${percent(shares[n])}: play it alone`)
    })
    this.playButton.classList.toggle("playing", this.isPlaying)
    this.playButton.setAttribute("aria-label", this.isPlaying ? "Pause" : "Play")
    for (const node of this.speeds) node.setAttribute("aria-pressed", Number(node.value) === this.speed)
    this.partsButton.setAttribute("aria-pressed", this.showsParts)
    this.soundButton.setAttribute("aria-pressed", Boolean(this.isAudible))
    this.partsButton.hidden = medium === "quantum"
    this.soundButton.hidden = medium !== "string"
    this.allButton.hidden = solo < 0
    setText(this.invitation, INVITATIONS[medium])
    setHtml(this.legend, this.keys())
    setText(this.account, solo < 0 ? this.tally(shares) : this.aboutSolo())
    this.account.classList.toggle("warning", solo < 0 && this.missing(shares) > 0.02)
  }

  keys() {
    const {medium, modes} = this
    const density = modes.density.every((r) => r === 1) ? "|ψ|²" : "|ψ|² |r|"
    const names = {string: "the string", rod: "temperature", quantum: density}
    const extra = key("wheel", "phase") + (modes.well ? key("line", "potential, not to scale", "accent") : "")
    return (
      key("line", names[medium]) + key("dash", "at the start", "faint") + (medium === "quantum" ? extra : "")
    )
  }

  missing(shares) {
    return 1 - total(shares)
  }

  tally(shares) {
    const {modes, medium} = this
    const under = {string: "frequency, against the lowest", rod: "rate of decay", quantum: "energy"}[medium]
    const beyond = total(shares.slice(BARS))
    const missing = this.missing(shares)
    const where = modes.hasContinuum ? "the continuous spectrum, or higher modes" : "higher modes"
    return [
      this.isAstray() && "That pluck lies outside the picture, so another is shown.",
      missing > NOTICEABLE &&
        `${percent(missing)} of the start lies in ${where}, and is left out: only the sum of ${shares.length} is drawn.`,
      `Click a bar to play its mode alone. Its height is |cₙ|; above it, its share of the squared norm; below, n and its ${under}.`,
      beyond > NOTICEABLE && `Modes past the last bar add ${percent(beyond)}.`,
      medium === "rod" && "The clock starts slowly.",
    ]
      .filter(Boolean)
      .join(" ")
  }

  aboutSolo() {
    const law = {
      string: "scaled to height 1. It keeps its shape, and its zeros stand still.",
      rod: "scaled to height 1. It keeps its shape.",
      quantum: "a stationary state: only its phase turns.",
    }[this.medium]
    return `Mode ${this.picked} alone, ${law}`
  }

  draw() {
    if (!this.look || !this.range) return
    const {modes, medium, start, range, hand} = this
    const t = this.time()
    const coefficients = evolved(modes, medium, start, t)
    const sum = summed(modes, coefficients)
    const showsParts = this.showsParts && this.solo < 0
    paint(this.canvas, this.look, {modes, medium, start, range, hand, coefficients, sum, showsParts})
    this.barParts.forEach(({fill}, n) => {
      const now = Math.hypot(...coefficients[n]) / (Math.hypot(start.c[0][n], start.c[1][n]) || 1)
      fill.style.transform = `scaleY(${Math.min(now, 1)})`
    })
    const clock = `t = ${t.toFixed(clamp(3 - Math.floor(Math.log10(this.span)), 0, 12))}`
    setText(this.clock, clock)
    this.scrubber.value = this.phase - this.lap()
    fillTrack(this.scrubber)
    if (!this.isPlaying) this.scrubber.setAttribute("aria-valuetext", clock)
  }
}

export function makeMotion(lab, card, body) {
  card.stage = new Stage(lab, card, body)
  return (field) => card.stage.refresh(field)
}
