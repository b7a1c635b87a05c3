// The frame of the page: header, sidebar, tab strip and cards.
// Another assets/lab-*.js file joins in by declaring `function NAME(lab)` and adding it to `plugins`.

var plugins = plugins ?? []

// Replaces the HTML only if it differs, and keeps the keyboard focus and scroll positions.
function setHtml(node, html = "") {
  if (node.shownHtml === html) return
  node.shownHtml = html
  const focused = node.getRootNode().activeElement
  const {action, value} = node.contains(focused) ? focused.dataset : {}
  const scrolled = [...node.querySelectorAll(".scroll")].map((part) => part.scrollTop)
  node.innerHTML = html
  node.querySelectorAll(".scroll").forEach((part, i) => { if (scrolled[i]) part.scrollTop = scrolled[i] })
  if (action) {
    const twin = [...node.querySelectorAll("[data-action]")].find((n) => n.dataset.action == action && n.dataset.value == value)
    twin?.focus({preventScroll: true})
  }
}

// Plain text, but for the symbols that the core's messages spell out.
function setText(node, text = "") {
  if (node.shownText === text) return
  node.shownText = text
  const symbol = (part) => part == "κ_N" ? element("var", {}, "κ", element("sub", {}, "N")) : part
  const parts = text.replace(/\b([ux])0\b/g, "$1₀").split(/(κ_N)/).filter(Boolean).map(symbol)
  node.replaceChildren(...(parts.length > 1 ? [element("span", {}, ...parts)] : parts))
}

function iconButton(name, label, onclick) {
  return element("button", {class: `icon ${name}`, "aria-label": label, title: label, onclick}, icon(name))
}

function makeCard(lab, name) {
  const part = (tag, className) => element(tag, {class: className})
  const parts = {
    title: part("h2", "title"), legend: part("div", "legend"), controls: part("div", "controls"),
    body: part("div", "body"), html: part("div", "html"), note: part("p", "note"), message: part("p", "message"),
    progress: part("div", "progress"),
  }
  const enlarge = iconButton("enlarge", "Enlarge, or go back", () => lab.set("enlarged", lab.data.layout.enlarged == name ? "" : name))
  enlarge.append(icon("shrink"))
  const tools = element("div", {class: "tools"}, iconButton("fit", "Fit to the data", () => lab.act(name, "fit")), enlarge)
  const card = element("section", {class: "card", "data-view": name},
    element("header", {}, parts.title, parts.legend, tools), parts.controls,
    element("div", {class: "content"}, parts.body, parts.html, parts.message), parts.note, parts.progress)
  card.addEventListener("gesture", ({detail: {action, value}}) => {
    if (action == "drag") lab.hold()
    lab.act(name, action, value, action == "drag")
  })
  return Object.assign(card, {parts})
}

function drawProgress(node, progress) {
  node.hidden = !progress
  if (!progress) return
  if (!node.firstChild) {
    node.append(element("span"), element("progress", {max: 1}), element("button", {class: "button", "data-action": "cancel"}, "Cancel"))
  }
  setText(node.firstChild, progress[1])
  if (progress[0] > 0) node.children[1].value = progress[0]
  else node.children[1].removeAttribute("value")
}

function drawCard(lab, card) {
  const field = (name) => lab.data[`${card.dataset.view}:${name}`]
  for (const name of ["title", "legend", "html"]) setHtml(card.parts[name], field(name))
  for (const name of ["note", "message"]) setText(card.parts[name], field(name))
  drawControls(lab, card.parts.controls, field("controls") ?? [])
  drawProgress(card.parts.progress, field("progress"))
  card.classList.toggle("busy", Boolean(field("busy")))
}

function drawLayout(lab, parts, cardOf) {
  const {section, tab, views, aside, header, enlarged, theme, presenting, ghost, guided} = lab.data.layout
  Object.assign(lab.root.dataset, {section, theme})
  for (const [name, on] of Object.entries({presenting, enlarged, guided})) lab.root.classList.toggle(name, Boolean(on))
  parts.pin.setAttribute("aria-pressed", ghost)
  parts.present.setAttribute("aria-pressed", presenting)
  for (const button of parts.sections.children) button.setAttribute("aria-current", button.dataset.section == section)

  const tabs = lab.data.tabs
  const group = tabs.find(([name]) => name == tab)?.[2]
  const siblings = tabs.filter((entry) => entry[2] == group)
  const groups = tabs.filter((entry, i) => tabs.findIndex((other) => other[2] == entry[2]) == i)
  const button = (name, text, current) => `<button data-tab="${name}" data-action="tab" data-value="${name}" aria-current="${current}">${text}</button>`
  setHtml(parts.groups, groups.map(([name, , title]) => button(name, title, title == group)).join(""))
  setHtml(parts.tabs, siblings.length > 1 ? siblings.map(([name, title]) => button(name, title, name == tab)).join("") : "")

  // Hidden cards stay in the grid, since Bokeh cannot lay out a plot that has left the document.
  const rows = []
  let open = null
  for (const card of parts.grid.children) card.hidden = !views.some(([name]) => name == card.dataset.view)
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

function drawSidebar(lab, parent) {
  const old = new Map([...parent.children].map((node) => [`${node.dataset.group}${node.matches("details")}`, node]))
  arrange(parent, lab.data.sidebar.map(({title, folded, remark, controls}) => {
    const group = old.get(`${title}${folded}`) ?? element(folded ? "details" : "section", {class: "group", "data-group": title},
      element(folded ? "summary" : "h3", {}, title), element("div", {class: "controls"}))
    group.ontoggle = () => { if (group.open) group.scrollIntoView({block: "nearest"}) }
    group.firstChild.dataset.remark = remark
    drawControls(lab, group.lastChild, controls)
    return group
  }))
}

function drawExamples(lab, menu) {
  const examples = lab.data.examples
  const options = (label) => examples.filter((entry) => entry[2] == label).map(([value, title]) => element("option", {value}, title))
  const labels = new Set(examples.map((entry) => entry[2]))
  menu.replaceChildren(element("option", {value: "", hidden: true}),
    ...[...labels].map((label) => element("optgroup", {label}, ...options(label))))
}

function makeFrame(lab) {
  const div = (className, attributes) => element("div", {class: className, ...attributes})
  const parts = {
    menu: element("select", {class: "examples", "aria-label": "Example", onchange: () => lab.act("", "example", parts.menu.value)}),
    sections: element("nav", {class: "sections", "aria-label": "Sections"}, ...lab.data.sections.map(([name, title]) =>
      element("button", {"data-section": name, onclick: () => lab.set("section", name)}, title))),
    pin: iconButton("pin", "Pin this picture as a ghost (g)", () => lab.act("", "pin")),
    present: iconButton("present", "Presentation mode (p)", () => lab.act("", "present")),
    slot: div("slot"), aside: div("aside"), equation: div("equation"), sidebar: div("groups"), hint: div("hint"),
    groups: div("strip"), tabs: div("subtabs"), about: div("about"), notices: div("notices", {role: "status"}),
    grid: div("grid"), progress: div("progress"),
    silence: element("div", {class: "silence", hidden: true}, "The lab is not answering. If it was restarted, reload this page."),
  }
  lab.root.append(
    element("header", {class: "top"},
      element("h1", {}, icon("logo"), "SPPS", element("span", {}, "Lab")), parts.menu, parts.sections,
      element("div", {class: "actions"}, parts.slot, parts.pin, parts.present,
        iconButton("theme", "Light or dark theme (t)", () => lab.act("", "theme")),
        iconButton("help", "Keys and gestures (?)", () => lab.root.querySelector("dialog.help").showModal()))),
    element("aside", {class: "side"}, parts.aside, parts.equation, parts.sidebar, parts.hint),
    element("main", {}, element("nav", {class: "tabs", "aria-label": "Views"}, parts.groups, parts.tabs, parts.about,
      element("div", {class: "stale"}, "Showing the last good picture")),
      parts.notices, parts.grid, parts.progress, parts.silence))
  return parts
}

function listen(lab, parts) {
  lab.root.addEventListener("click", (event) => {
    const source = event.target.closest("[data-action]")
    if (!source || source.matches("input, select, textarea, form")) return
    lab.act(source.closest("[data-view]")?.dataset.view ?? "", source.dataset.action, source.dataset.value)
  })
  lab.root.addEventListener("change", ({target}) => {
    if (target.dataset.action) lab.act(target.closest("[data-view]")?.dataset.view ?? "", target.dataset.action, target.value)
  })
  for (const name of ["pointerover", "focusin"]) {
    lab.root.addEventListener(name, ({target}) => {
      const control = target.closest("[data-help]")
      if (control && !control.closest(".side")) control.title = control.dataset.help
      setText(parts.hint, control?.dataset.help ?? "")
    })
  }
}

function adoptDocument() {
  const mark = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="-4 -4 32 32"><rect x="-4" y="-4" width="32" height="32" rx="7" fill="#5560e0"/><path d="${ICONS.logo}" fill="none" stroke="#fff" stroke-width="2.6" stroke-linecap="round"/></svg>`
  document.querySelector("link[rel=icon]")?.setAttribute("href", `data:image/svg+xml,${encodeURIComponent(mark)}`)
  document.head.append(element("meta", {name: "viewport", content: "width=device-width, initial-scale=1"}))
}

export function render({model}) {
  const cards = new Map()
  const cardOf = (name, parent) => {
    if (!cards.has(name)) cards.set(name, parent.appendChild(makeCard(lab, name)))
    return cards.get(name)
  }
  const placeBodies = () => model.get_child("bodies").forEach((body, i) => {
    const {name, elements: [plot]} = model.bodies[i]
    const card = Object.assign(cardOf(name, parts.grid), {plot: () => plot})
    card.hidden = !lab.data.layout.views.some(([shown]) => shown == name)
    card.classList.add("plotted")
    if (body && body.parentNode !== card.parts.body) card.parts.body.replaceChildren(body)
  })
  let painted = false
  let picked = null

  const draw = (patch) => {
    const data = lab.data
    parts.silence.hidden = !patch.silent
    if (patch.layout) drawLayout(lab, parts, cardOf)
    if (patch.sidebar) drawSidebar(lab, parts.sidebar)
    if (patch.examples) drawExamples(lab, parts.menu)
    if (patch.example) {
      parts.menu.firstChild.textContent = data.example.title
      parts.menu.value = data.example.name
      setText(parts.about, (parts.about.title = data.example.about))
    }
    if (!data.moving) setHtml(parts.equation, data.equation) // typesetting would hold up a drag
    setHtml(parts.notices, data.notices)
    drawProgress(parts.progress, data.progress)
    lab.root.classList.toggle("computing", data.busy)
    lab.root.classList.toggle("outdated", data.outdated)
    for (const card of cards.values()) drawCard(lab, card)
    for (const control of lab.root.querySelectorAll(".control")) control.refresh?.()
    const row = lab.root.querySelector(".scroll tr.picked")
    if (row && row.dataset.value !== picked) row.scrollIntoView({block: "nearest"})
    picked = row?.dataset.value
    if (patch.errors) lab.root.querySelector("details .invalid")?.closest("details").setAttribute("open", "")
    if (painted) typeset(lab.root)
    lab.root.dataset.settled = !lab.inFlight && !lab.moved && !data.working
  }

  const lab = new Link(model, draw)
  lab.root = element("div", {class: "lab"})
  const parts = makeFrame(lab)
  listen(lab, parts)
  installKeys(lab, lab.data.standalone ? document : lab.root)
  if (lab.data.standalone) adoptDocument()
  draw(lab.data)
  placeBodies()
  model.on("bodies", placeBodies)
  for (const plugin of plugins) plugin(lab)
  lab.post({hello: true})
  setTimeout(() => requestAnimationFrame(() => { painted = true; typeset(lab.root) }), 50)
  lab.root.lab = lab
  return element("div", {class: "frame"}, lab.root)
}
