// The frame of the page: header, sidebar, tab strip and the grid of cards.

import {drawControls} from "./controls.js"
import {arrange, element, setHtml, setText} from "./dom.js"
import {ICONS, icon, iconButton} from "./icons.js"
import {showHelp} from "./keys.js"

export function drawLayout(lab, parts, cardOf) {
  const {section, tab, views, aside, header, enlarged, theme, presenting, ghost, guided} = lab.data.layout
  Object.assign(lab.root.dataset, {section, theme})
  for (const [name, on] of Object.entries({presenting, enlarged, guided}))
    lab.root.classList.toggle(name, Boolean(on))
  parts.pin.setAttribute("aria-pressed", ghost)
  parts.present.setAttribute("aria-pressed", presenting)
  for (const button of parts.sections.children)
    button.setAttribute("aria-current", button.dataset.section === section)

  const tabs = lab.data.tabs
  const group = tabs.find(([name]) => name === tab)?.[2]
  const siblings = tabs.filter((entry) => entry[2] === group)
  const groups = tabs.filter((entry, i) => tabs.findIndex((other) => other[2] === entry[2]) === i)
  const button = (name, text, current) =>
    `<button data-tab="${name}" data-action="tab" data-value="${name}" aria-current="${current}">${text}</button>`
  setHtml(parts.groups, groups.map(([name, , title]) => button(name, title, title === group)).join(""))
  setHtml(
    parts.tabs,
    siblings.length > 1 ? siblings.map(([name, title]) => button(name, title, name === tab)).join("") : "",
  )

  // Hidden cards stay in the grid, since Bokeh cannot lay out a plot that has left the document.
  const rows = []
  let open = null
  for (const card of parts.grid.children) card.hidden = !views.some(([name]) => name === card.dataset.view)
  views.forEach(([name, wide, short], order) => {
    const card = Object.assign(cardOf(name, parts.grid), {hidden: false})
    const partner = !wide && open
    if (partner) partner.classList.remove("wide")
    else rows.push(short && views.length > 1 ? "var(--short-row)" : "minmax(var(--plot-row), 1fr)")
    card.classList.toggle("wide", !partner)
    card.style.order = order
    open = wide || partner ? null : card
  })
  parts.grid.style.setProperty("--rows", rows.join(" "))
  if (aside) cardOf(aside, parts.aside)
  if (header) cardOf(header, parts.slot)
  parts.aside.hidden = !aside
}

export function drawSidebar(lab, parent) {
  const old = new Map(
    [...parent.children].map((node) => [`${node.dataset.group}${node.matches("details")}`, node]),
  )
  arrange(
    parent,
    lab.data.sidebar.map(({title, folded, remark, controls}) => {
      const group =
        old.get(`${title}${folded}`) ??
        element(
          folded ? "details" : "section",
          {class: "group", "data-group": title},
          element(folded ? "summary" : "h3", {}, title),
          element("div", {class: "controls"}),
        )
      group.ontoggle = () => {
        if (group.open) group.scrollIntoView({block: "nearest"})
      }
      group.firstChild.dataset.remark = remark
      drawControls(lab, group.lastChild, controls)
      return group
    }),
  )
}

export function drawExamples(lab, menu) {
  const examples = lab.data.examples
  const options = (label) =>
    examples.filter((entry) => entry[2] === label).map(([value, title]) => element("option", {value}, title))
  const labels = new Set(examples.map((entry) => entry[2]))
  menu.replaceChildren(
    element("option", {value: "", hidden: true}),
    ...[...labels].map((label) => element("optgroup", {label}, ...options(label))),
  )
}

export function makeFrame(lab) {
  const div = (className, attributes) => element("div", {class: className, ...attributes})
  const parts = {
    menu: element("select", {
      class: "examples",
      "aria-label": "Example",
      onchange: () => lab.act("", "example", parts.menu.value),
    }),
    sections: element(
      "nav",
      {class: "sections", "aria-label": "Sections"},
      ...lab.data.sections.map(([name, title]) =>
        element("button", {"data-section": name, onclick: () => lab.set("section", name)}, title),
      ),
    ),
    pin: iconButton("pin", "Pin this picture as a ghost (g)", () => lab.act("", "pin")),
    present: iconButton("present", "Presentation mode (p)", () => lab.act("", "present")),
    slot: div("slot"),
    aside: div("aside"),
    equation: div("equation"),
    sidebar: div("groups"),
    hint: div("hint"),
    groups: div("strip"),
    tabs: div("subtabs"),
    about: div("about"),
    notices: div("notices", {role: "status"}),
    grid: div("grid"),
    progress: div("progress"),
    silence: element(
      "div",
      {class: "silence", hidden: true},
      "The lab is not answering. If it was restarted, reload this page.",
    ),
  }
  const start = () => {
    lab.set("section", "lessons")
    lab.act("lessons", "open", "00-start-here")
  }
  lab.root.append(
    element(
      "header",
      {class: "top"},
      element("h1", {}, icon("logo"), "SPPS", element("span", {}, "Lab")),
      parts.menu,
      parts.sections,
      element(
        "div",
        {class: "actions"},
        element(
          "button",
          {class: "button start", title: "A two-minute opening lesson", onclick: start},
          "Start here",
        ),
        parts.slot,
        parts.pin,
        parts.present,
        iconButton("theme", "Light or dark theme (t)", () => lab.act("", "theme")),
        iconButton("help", "Keys and gestures (?)", () => showHelp(lab)),
      ),
    ),
    element("aside", {class: "side"}, parts.aside, parts.equation, parts.sidebar, parts.hint),
    element(
      "main",
      {},
      element(
        "nav",
        {class: "tabs", "aria-label": "Views"},
        parts.groups,
        parts.tabs,
        parts.about,
        element("div", {class: "stale"}, "Showing the last good picture"),
      ),
      parts.notices,
      parts.grid,
      parts.progress,
      parts.silence,
    ),
  )
  return parts
}

export function listen(lab, parts) {
  const act = (source, value) =>
    lab.act(source.closest("[data-view]")?.dataset.view ?? "", source.dataset.action, value)
  lab.root.addEventListener("click", (event) => {
    const source = event.target.closest("[data-action]")
    if (source && !source.matches("input, select, textarea, form")) act(source, source.dataset.value)
  })
  lab.root.addEventListener("change", ({target}) => {
    if (target.dataset.action) act(target, target.value)
  })
  for (const name of ["pointerover", "focusin"]) {
    lab.root.addEventListener(name, ({target}) => {
      const control = target.closest("[data-help]")
      if (control && !control.closest(".side")) control.title = control.dataset.help
      setText(parts.hint, control?.dataset.help ?? "")
    })
  }
}

export function adoptDocument() {
  const mark = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="-4 -4 32 32"><rect x="-4" y="-4" width="32" height="32" rx="7" fill="#5560e0"/><path d="${ICONS.logo}" fill="none" stroke="#fff" stroke-width="2.6" stroke-linecap="round"/></svg>`
  document
    .querySelector("link[rel=icon]")
    ?.setAttribute("href", `data:image/svg+xml,${encodeURIComponent(mark)}`)
  document.head.append(element("meta", {name: "viewport", content: "width=device-width, initial-scale=1"}))
}
