// Controls, drawn from the descriptions that Python sends.

import {arrange, element, fillTrack, isFocused, setText} from "./dom.js"
import {playButton} from "./icons.js"

const LOG_STEPS = 400

// Each maker returns the control's nodes and a function that shows a value.
const MAKERS = {
  text(lab, spec) {
    let timer = null
    const commit = () => {
      clearTimeout(timer)
      timer = null
      lab.set(spec.name, input.value)
    }
    const input = element(spec.wrap ? "textarea" : "input", {
      type: !spec.wrap && "text",
      onkeydown: (event) => {
        if (!spec.wrap || event.key !== "Enter" || event.shiftKey) return
        event.preventDefault()
        commit()
      },
      spellcheck: "false",
      autocomplete: "off",
      autocapitalize: "off",
      placeholder: spec.placeholder,
      "aria-label": spec.label,
      "aria-description": spec.help,
      oninput: () => {
        clearTimeout(timer)
        timer = setTimeout(commit, 450)
      },
      onchange: commit,
    })
    const show = (value, error) => {
      if (timer === null && !(error && isFocused(input)) && input.value !== String(value ?? "")) {
        input.value = value ?? ""
      }
    }
    return [[input], show]
  },

  slider(lab, spec) {
    const [low, high] = [spec.min, spec.max]
    const toValue = (position) => {
      if (spec.angle) return position === 0 ? "0" : position === 1 ? "pi" : `${position}*pi`
      if (!spec.log) return position
      const value = low * (high / low) ** (position / LOG_STEPS)
      return spec.step === 1 ? Math.round(value) : Number(value.toPrecision(3))
    }
    const toPosition = (value) =>
      spec.log ? (LOG_STEPS * Math.log(value / low)) / Math.log(high / low) : value
    const label = (value) =>
      spec.angle ? String(value).replace(/\*?pi\b/g, "π") : String(Number(Number(value).toPrecision(7)))
    let current = null
    const move = (value) => {
      current = value
      box.value = label(value)
      fillTrack(range)
      lab.set(spec.name, value, true)
    }
    const range = element("input", {
      type: "range",
      min: spec.log ? 0 : low,
      max: spec.log ? LOG_STEPS : high,
      step: spec.log ? 1 : spec.step,
      "aria-label": spec.label,
      "aria-description": spec.help,
      oninput: () => move(toValue(Number(range.value))),
      onpointerdown: () => lab.hold(),
      onkeydown: (event) => {
        // Low on a logarithmic scale several positions round to one whole number.
        const step = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1}[event.key]
        if (!step || !spec.log || spec.step !== 1 || toValue(Number(range.value) + step) !== current) return
        event.preventDefault()
        const value = Math.min(high, Math.max(low, current + step))
        range.value = toPosition(value)
        move(value)
      },
    })
    const box = element("input", {
      type: "text",
      class: "number",
      spellcheck: "false",
      autocomplete: "off",
      "aria-label": `${spec.label}, typed`,
      oninput: () => {
        box.dataset.typing = "yes"
      },
      onchange: () => {
        delete box.dataset.typing
        lab.set(spec.name, box.value)
      },
      onblur: () => {
        delete box.dataset.typing
      },
    })
    const play = spec.play && playButton(`Play: step ${spec.label}`, () => lab.play(spec, play))
    const show = (value, error, position) => {
      current = value
      const [place, text] = [toPosition(position ?? value), label(value)]
      if (Number(range.value) !== place) range.value = place
      if (range.getAttribute("aria-valuetext") !== text) range.setAttribute("aria-valuetext", text)
      if (!box.dataset.typing && !(error && isFocused(box)) && box.value !== text) box.value = text
      fillTrack(range)
    }
    return [[range, play, box], show]
  },

  select(lab, spec) {
    const select = element(
      "select",
      {
        "aria-label": spec.label,
        "aria-description": spec.help,
        onchange: () => lab.set(spec.name, spec.choices[select.selectedIndex][0]),
      },
      ...spec.choices.map(([value, text]) => element("option", {value: String(value)}, text)),
    )
    return [
      [select],
      (value) => {
        const index = spec.choices.findIndex(([choice]) => choice === value)
        if (select.selectedIndex !== index) select.selectedIndex = index // setting it costs a layout
      },
    ]
  },

  switch(lab, spec) {
    const buttons = spec.choices.map(([value, text]) =>
      element("button", {onclick: () => lab.set(spec.name, value)}, text),
    )
    const show = (value) => {
      for (const [i, button] of buttons.entries())
        button.setAttribute("aria-pressed", spec.choices[i][0] === value)
    }
    return [[element("div", {class: "switch", role: "group", "aria-label": spec.label}, ...buttons)], show]
  },

  button(_lab, spec) {
    return [[element("button", {class: "button", "data-action": spec.name}, spec.label)], () => {}]
  },
}

function makeControl(lab, spec) {
  const [nodes, show] = MAKERS[spec.kind](lab, spec)
  const error = element("div", {class: "problem", role: "alert"})
  const remark = element("span", {class: "remark"})
  const label =
    spec.kind !== "button" &&
    spec.label &&
    !spec.bare &&
    element("span", {class: [...spec.label].length <= 3 ? "label symbol" : "label"}, spec.label)
  const node = element(
    "div",
    {
      class: `control ${spec.kind}-control${spec.half ? " half" : ""}`,
      "data-name": spec.name,
      "data-help": spec.help,
    },
    element("div", {class: "row"}, label, ...nodes, remark),
    error,
  )
  node.spec = spec
  node.refresh = () => {
    const message = lab.data.errors[spec.name] ?? ""
    const [value, position, text] = lab.data[`value:${spec.name}`] ?? []
    setText(error, message)
    if (remark.textContent !== (text ?? "")) remark.textContent = text ?? ""
    node.classList.toggle("invalid", message !== "")
    if (!lab.isPending(spec.name)) show(value, message, position)
  }
  return node
}

// Keeps the nodes of unchanged controls, so that typing and dragging go on undisturbed.
export function drawControls(lab, parent, specs) {
  const old = new Map([...parent.children].map((node) => [JSON.stringify(node.spec), node]))
  arrange(
    parent,
    specs.map((spec) => old.get(JSON.stringify(spec)) ?? makeControl(lab, spec)),
  )
}
