// Builds the page, and draws each patch that Python sends.

import {renderOnce} from "./bokeh-internals.js"
import {drawCard, drawProgress, makeCard} from "./cards.js"
import {followColumns} from "./columns.js"
import {Connection} from "./connection.js"
import {element, setHtml, setText} from "./dom.js"
import {adoptDocument, drawExamples, drawLayout, drawSidebar, listen, makeFrame} from "./frame.js"
import {installGlossary, markTerms} from "./glossary.js"
import {installKeys} from "./keys.js"
import {holdControls, installLessons} from "./lessons.js"
import {typeset} from "./math.js"
import {installSharing} from "./share.js"

export function render({model, view}) {
  renderOnce(view)
  const cards = new Map()
  const cardOf = (name, parent) => {
    if (!cards.has(name)) cards.set(name, parent.appendChild(makeCard(lab, name)))
    return cards.get(name)
  }
  const placeBodies = () =>
    model.get_child("bodies").forEach((body, i) => {
      const {
        name,
        elements: [island],
      } = model.bodies[i]
      const [plot] = island.elements
      const card = Object.assign(cardOf(name, parts.grid), {plot: () => plot})
      card.hidden = !lab.data.layout.views.some(([shown]) => shown === name)
      card.classList.add("plotted")
      followColumns(lab, plot)
      if (body && body.parentNode !== card.parts.body) card.parts.body.replaceChildren(body)
    })
  let painted = false
  let picked = null

  const draw = (patch) => {
    const data = lab.data
    parts.silence.toggleAttribute("hidden", !patch.silent)
    if (patch.layout) drawLayout(lab, parts, cardOf)
    if (patch.sidebar) drawSidebar(lab, parts.sidebar)
    if (patch.examples) drawExamples(lab, parts.menu)
    if (patch.example) {
      parts.menu.firstChild.textContent = data.example.title
      parts.menu.value = data.example.name
      parts.about.title = data.example.about
      setText(parts.about, data.example.about)
    }
    if (!data.moving) setHtml(parts.equation, data.equation) // typesetting would hold up a drag
    parts.equation.classList.toggle("waiting", data.moving)
    setHtml(parts.notices, data.notices)
    drawProgress(parts.progress, data.progress)
    lab.root.classList.toggle("computing", data.busy)
    lab.root.classList.toggle("outdated", data.outdated)
    for (const card of cards.values()) drawCard(lab, card)
    const controls = lab.root.querySelectorAll(".control")
    for (const control of controls) control.refresh?.()
    holdControls(lab, controls)
    const row = lab.root.querySelector(".scroll tr.picked")
    if (row && row.dataset.value !== picked) row.scrollIntoView({block: "nearest"})
    picked = row?.dataset.value
    if (patch.errors) lab.root.querySelector("details .invalid")?.closest("details").setAttribute("open", "")
    if (!data.moving) markTerms(lab.root)
    if (painted) typeset(lab.root)
    lab.root.dataset.settled = !lab.inFlight && !lab.moved && !data.working
  }

  const lab = new Connection(model, draw)
  lab.root = element("div", {class: "lab"})
  const parts = makeFrame(lab)
  listen(lab, parts)
  installKeys(lab)
  if (lab.data.standalone) adoptDocument()
  draw(lab.data)
  placeBodies()
  model.on("bodies", placeBodies)
  installLessons(lab)
  installSharing(lab)
  installGlossary(lab.root)
  lab.post({hello: true})
  setTimeout(
    () =>
      requestAnimationFrame(() => {
        painted = true
        typeset(lab.root)
      }),
    50,
  )
  lab.root.lab = lab
  return element("div", {class: "frame"}, lab.root)
}
