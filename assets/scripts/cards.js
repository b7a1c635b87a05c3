// One card for each view: its title, legend, controls, plot and text.

import {drawColumns} from "./columns.js"
import {drawControls} from "./controls.js"
import {element, setHtml, setText} from "./dom.js"
import {icon, iconButton} from "./icons.js"
import {makeMotion} from "./motion.js"

const SCENES = {motion: makeMotion} // the views that a script draws

export function makeCard(lab, name) {
  const part = (tag, className) => element(tag, {class: className})
  const parts = {
    title: part("h2", "title"),
    legend: part("div", "legend"),
    controls: part("div", "controls"),
    body: part("div", "body"),
    html: part("div", "html"),
    note: part("p", "note"),
    message: part("p", "message"),
    progress: part("div", "progress"),
  }
  const enlarge = iconButton("enlarge", "Enlarge, or go back", () =>
    lab.set("enlarged", lab.data.layout.enlarged === name ? "" : name),
  )
  enlarge.append(icon("shrink"))
  const tools = element(
    "div",
    {class: "tools"},
    iconButton("fit", "Fit to the data", () => lab.act(name, "fit")),
    enlarge,
  )
  const card = element(
    "section",
    {class: "card", "data-view": name},
    element("header", {}, parts.title, parts.legend, tools),
    parts.controls,
    element("div", {class: "content"}, parts.body, parts.html, parts.message),
    parts.note,
    parts.progress,
  )
  card.addEventListener("gesture", ({detail: {action, value}}) => {
    if (action === "drag") lab.hold()
    lab.act(name, action, value, action === "drag")
  })
  return Object.assign(card, {parts, drawScene: SCENES[name]?.(lab, card, parts.body)})
}

export function drawProgress(node, progress) {
  node.toggleAttribute("hidden", !progress) // which, unlike `hidden =`, restyles only for a change
  if (!progress) return
  if (!node.firstChild) {
    node.append(
      element("span"),
      element("progress", {max: 1}),
      element("button", {class: "button", "data-action": "cancel"}, "Cancel"),
    )
  }
  setText(node.firstChild, progress[1])
  if (progress[0] > 0) node.children[1].value = progress[0]
  else node.children[1].removeAttribute("value")
}

export function drawCard(lab, card) {
  const field = (name) => lab.data[`${card.dataset.view}:${name}`]
  for (const name of ["title", "legend", "html"]) setHtml(card.parts[name], field(name))
  for (const name of ["note", "message"]) setText(card.parts[name], field(name))
  drawControls(lab, card.parts.controls, field("controls") ?? [])
  drawProgress(card.parts.progress, field("progress"))
  card.drawScene?.(field)
  if (card.plot) drawColumns(lab, card.plot())
  for (const name of ["busy", "lagging"]) card.classList.toggle(name, Boolean(field(name)))
}
