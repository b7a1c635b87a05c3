// The browser's end of the conversation with dashboard/page/page.py.
// One message is in flight at a time, and a newer value replaces a waiting one, so overtaken steps are dropped.

const PAUSE_MS = 220 // a drag that rests this long lets the slow views catch up
const PLAY_MS = 260

export class Connection {
  constructor(model, draw) {
    this.data = JSON.parse(model.first)
    this.model = model
    this.draw = draw
    this.queue = []
    this.inFlight = null
    this.serial = 0
    this.held = false
    this.moved = false
    this.player = null
    this.listeners = new Map()
    model.on("msg:custom", (patch) => this.receive(patch))
    for (const name of ["pointerup", "pointercancel"])
      window.addEventListener(name, () => this.release(), true)
  }

  /** Where keys and pastes are heard. In a notebook, those outside the lab are not ours. */
  get keyboard() {
    return this.data.standalone ? document : this.root
  }

  /** Change one value of the state; `moving` marks a step of a drag. */
  set(name, value, moving = false) {
    this.post({set: name, value}, moving)
  }

  /** Call `act(action, value)` on a view. */
  act(view, action, value = null, moving = false) {
    this.post({view, action, value}, moving)
  }

  /** Hear what Python says through `page.tell(name, value)`. */
  on(name, listener) {
    this.listeners.set(name, listener)
  }

  isPending(name) {
    return [this.inFlight, ...this.queue].some((message) => message?.set === name)
  }

  hold() {
    this.held = true
  }

  release() {
    const wasHeld = this.held
    this.held = false
    if (wasHeld) this.rest()
  }

  rest() {
    clearTimeout(this.restTimer)
    if (!this.moved) return
    const holding = this.held || this.player !== null
    this.moved = holding
    const motion = holding ? "paused" : "still"
    const waiting = this.queue.at(-1)
    // On a busy server the last value need not queue twice.
    if (waiting?.motion === "moving" && waiting.set) waiting.motion = motion
    else this.post({motion})
  }

  play(spec, button) {
    const stop = () => {
      clearInterval(this.player)
      this.player = null
      button.classList.remove("playing")
      this.rest()
    }
    if (this.player !== null) return stop()
    const current = () => this.data[`value:${spec.name}`][0]
    const end = Math.min(spec.max, Math.max(current(), spec.play))
    const last = current() >= end ? end : spec.play
    if (current() >= end) this.set(spec.name, spec.min, true)
    button.classList.add("playing")
    this.player = setInterval(() => {
      if (this.inFlight || this.data.busy) return
      if (current() >= last || !button.isConnected) stop()
      else this.set(spec.name, current() + spec.step, true)
    }, PLAY_MS)
  }

  post(message, moving = false) {
    if (moving) {
      message.motion = "moving"
      this.moved = true
      clearTimeout(this.restTimer)
    }
    this.root.dataset.settled = false
    const last = this.queue.at(-1)
    const overtakes =
      moving && last?.motion === "moving" && last.set === message.set && last.action === message.action
    this.queue.splice(overtakes ? -1 : this.queue.length, 1, message)
    this.flush()
  }

  flush() {
    if (this.data.preview) return // a site's opening picture has no Python behind it
    if (this.inFlight || this.queue.length === 0) return
    this.inFlight = {...this.queue.shift(), serial: ++this.serial}
    this.model.send_msg(JSON.parse(JSON.stringify(this.inFlight))) // Bokeh refuses undefined
    clearTimeout(this.silenceTimer)
    this.silenceTimer = setTimeout(() => this.draw({silent: true}), 8000)
  }

  receive(text) {
    const {answered, told, ...patch} = JSON.parse(text)
    Object.assign(this.data, patch)
    if (this.inFlight && answered === this.inFlight.serial) {
      clearTimeout(this.silenceTimer)
      if (this.queue.length === 0 && this.inFlight.motion === "moving") {
        this.restTimer = setTimeout(() => this.rest(), this.player === null ? PAUSE_MS : 2 * PLAY_MS)
      }
      this.inFlight = null
      this.flush()
    }
    this.draw(patch)
    for (const [name, value] of told ?? []) this.listeners.get(name)?.(value)
  }
}
