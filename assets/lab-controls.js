// Controls, drawn from the descriptions in dashboard/controls.py.

function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value !== undefined && value !== null && value !== false) node.setAttribute(name, value)
  }
  node.append(...children.filter((child) => child))
  return node
}

const isFocused = (node) => node.getRootNode().activeElement === node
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
    const input = element("input", {
      type: "text", spellcheck: "false", autocomplete: "off", autocapitalize: "off",
      placeholder: spec.placeholder, "aria-label": spec.label, "aria-description": spec.help,
      oninput: () => { clearTimeout(timer); timer = setTimeout(commit, 450) },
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
      if (spec.angle) return position == 0 ? "0" : position == 1 ? "pi" : `${position}*pi`
      if (!spec.log) return position
      const value = low * (high / low) ** (position / LOG_STEPS)
      return spec.step == 1 ? Math.round(value) : Number(value.toPrecision(3))
    }
    const toPosition = (value) => (spec.log ? (LOG_STEPS * Math.log(value / low)) / Math.log(high / low) : value)
    const label = (value) => (spec.angle ? String(value).replace(/\*?pi\b/g, "π") : String(Number(Number(value).toPrecision(7))))
    const fill = () => {
      range.style.setProperty("--fill", `${(100 * (range.value - range.min)) / (range.max - range.min)}%`)
    }
    let current = null
    const move = (value) => {
      current = value
      box.value = label(value)
      fill()
      lab.set(spec.name, value, true)
    }
    const range = element("input", {
      type: "range", min: spec.log ? 0 : low, max: spec.log ? LOG_STEPS : high, step: spec.log ? 1 : spec.step,
      "aria-label": spec.label, "aria-description": spec.help,
      oninput: () => move(toValue(Number(range.value))),
      onpointerdown: () => lab.hold(),
      onkeydown: (event) => {
        // Low on a logarithmic scale several positions round to one whole number.
        const step = {ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1}[event.key]
        if (!step || !spec.log || spec.step != 1 || toValue(Number(range.value) + step) != current) return
        event.preventDefault()
        const value = Math.min(high, Math.max(low, current + step))
        range.value = toPosition(value)
        move(value)
      },
    })
    const box = element("input", {
      type: "text", class: "number", spellcheck: "false", autocomplete: "off", "aria-label": `${spec.label}, typed`,
      oninput: () => { box.dataset.typing = "yes" },
      onchange: () => { delete box.dataset.typing; lab.set(spec.name, box.value) },
      onblur: () => { delete box.dataset.typing },
    })
    const play = spec.play && element("button", {
      class: "icon play", "aria-label": `Play: step ${spec.label}`, onclick: () => lab.play(spec, play),
    }, icon("play"), icon("pause"))
    const show = (value, error, position) => {
      current = value
      range.value = toPosition(position ?? value)
      range.setAttribute("aria-valuetext", label(value))
      if (!box.dataset.typing && !(error && isFocused(box))) box.value = label(value)
      fill()
    }
    return [[range, play, box], show]
  },

  select(lab, spec) {
    const select = element("select", {
      "aria-label": spec.label, "aria-description": spec.help,
      onchange: () => lab.set(spec.name, spec.choices[select.selectedIndex][0]),
    }, ...spec.choices.map(([value, text]) => element("option", {value: String(value)}, text)))
    return [[select], (value) => { select.selectedIndex = spec.choices.findIndex(([choice]) => choice === value) }]
  },

  switch(lab, spec) {
    const buttons = spec.choices.map(([value, text]) => element("button", {onclick: () => lab.set(spec.name, value)}, text))
    const show = (value) => buttons.forEach((button, i) => button.setAttribute("aria-pressed", spec.choices[i][0] === value))
    return [[element("div", {class: "switch", role: "group", "aria-label": spec.label}, ...buttons)], show]
  },

  button(lab, spec) {
    return [[element("button", {class: "button", "data-action": spec.name}, spec.label)], () => {}]
  },
}

function makeControl(lab, spec) {
  const [nodes, show] = MAKERS[spec.kind](lab, spec)
  const error = element("div", {class: "problem", role: "alert"})
  const remark = element("span", {class: "remark"})
  const label = spec.kind != "button" && spec.label && !spec.bare
    && element("span", {class: [...spec.label].length <= 3 ? "label symbol" : "label"}, spec.label)
  const node = element("div", {
    class: `control ${spec.kind}-control${spec.half ? " half" : ""}`, "data-name": spec.name, "data-help": spec.help,
  }, element("div", {class: "row"}, label, ...nodes, remark), error)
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
function drawControls(lab, parent, specs) {
  const old = new Map([...parent.children].map((node) => [JSON.stringify(node.spec), node]))
  arrange(parent, specs.map((spec) => old.get(JSON.stringify(spec)) ?? makeControl(lab, spec)))
}

function arrange(parent, nodes) {
  for (const node of [...parent.children]) if (!nodes.includes(node)) node.remove()
  nodes.forEach((node, i) => { if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null) })
}

const ICONS = {
  play: "M8 5.5v13l10.5-6.5z",
  pause: "M8.5 6v12M15.5 6v12",
  enlarge: "M14 5h5v5M10 19H5v-5M19 5l-5.5 5.5M5 19l5.5-5.5",
  shrink: "M19 10h-5V5M5 14h5v5M14 10l5.5-5.5M10 14l-5.5 5.5",
  fit: "M4 9V5h4M16 5h4v4M20 15v4h-4M8 19H4v-4M9 12h6",
  pin: "M9 4h6M10 4v6l-3 4h10l-3-4V4M12 14v6",
  present: "M3 5h18M5 5v10h14V5M12 15v2M8.5 20.5 12 17l3.5 3.5",
  theme: "M19.5 14A8 8 0 0 1 10 4.5 8 8 0 1 0 19.5 14z",
  help: "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18zM9.5 9.5a2.5 2.5 0 1 1 3.6 2.3c-.7.4-1.1.9-1.1 1.7M12 16.7v.1",
  logo: "M2 12c2-9 4.5-9 6.5 0s4 7 6 0S19 9 22 2",
}

function icon(name) {
  const holder = element("span", {class: `glyph ${name}`, "aria-hidden": "true"})
  holder.innerHTML = `<svg viewBox="0 0 24 24"><path d="${ICONS[name]}"/></svg>`
  return holder
}
