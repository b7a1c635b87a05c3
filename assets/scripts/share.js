// The browser's half of dashboard/views/share/view.py: the address bar, files, the export menu and a lost server.

import {element} from "./dom.js"
import {figurePng, figuresOnShow, figureUrl} from "./figures.js"
import {typeset} from "./math.js"

const FILE_BYTES = 5_000_001 // one more than the server takes, so that it can say why not
const RETRY_MS = 2000

function download(name, content) {
  const url = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]))
  element("a", {href: url, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(url), 60_000)
}

/** A note at the top of the page. Unless `lasting`, it goes by itself. */
function installNotices(lab) {
  const box = lab.root.appendChild(element("div", {class: "toast", role: "status", hidden: true}))
  let timer = null
  return (content, {fault = false, lasting = fault, button = ["Close", () => (box.hidden = true)]} = {}) => {
    box.replaceChildren(element("span", {}, content))
    if (lasting) box.append(element("button", {class: "button", onclick: button[1]}, button[0]))
    box.classList.toggle("fault", fault)
    box.hidden = false
    clearTimeout(timer)
    if (!lasting) timer = setTimeout(() => (box.hidden = true), 2500)
  }
}

/** Keeps the link in the address bar, and returns a function that copies it. */
function installLinks(lab, say) {
  let url = null
  let timer = null
  lab.on("link", ({query, text, changed}) => {
    url = new URL(lab.data.standalone ? location.href : "http://localhost:5006/")
    url.search = text && `${query}=${text}`
    if (!changed || !lab.data.standalone) return
    // Browsers ration changes of address, so a burst of them ends in one more.
    const write = () => history.replaceState(null, "", url)
    if (timer === null) write()
    timer ??= setTimeout(() => {
      timer = null
      write()
    }, 400)
  })
  return async () => {
    if (!url?.search)
      return say("A link cannot hold this much text or data; save the problem as a file instead.", {
        fault: true,
      })
    try {
      await navigator.clipboard.writeText(url.href)
      say(
        lab.data.standalone
          ? "Link copied."
          : "Link copied. It opens in a lab started with the spps command.",
      )
    } catch {
      // there is no clipboard on plain http, as in a classroom
      const field = element("input", {type: "text", readonly: true, value: url.href, "aria-label": "Link"})
      say(element("label", {}, "Copy this link", field), {lasting: true})
      field.select()
      if (document.execCommand("copy")) say("Link copied.")
    }
  }
}

function encoded(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader()
    reader.onload = () => resolve({name: file.name, data: reader.result.split("base64,")[1] ?? ""})
    reader.onerror = () => reject(new Error(`${file.name} could not be read.`))
    reader.readAsDataURL(file.slice(0, FILE_BYTES))
  })
}

/** Returns a function that asks for a problem file or a table. Either may be dropped, and a table pasted. */
function installFileOpening(lab, say) {
  const send = async (chosen) => {
    const files = [...chosen]
    try {
      if (files.length > 1 && files.reduce((sum, file) => sum + file.size, 0) >= FILE_BYTES)
        throw new Error("These files are larger than 5,000 kB together.")
      const read = await Promise.all(files.map(encoded))
      const problem = read.find(({name}) => /\.toml$/i.test(name)) // its tables may name the others
      const opened = problem ? [{...problem, others: read.filter((file) => file !== problem)}] : read
      for (const file of opened) lab.act("share", "open", file)
    } catch (error) {
      say(error.message, {fault: true})
    }
  }
  const input = lab.root.appendChild(
    element("input", {
      type: "file",
      accept: ".toml,.txt,.csv,.tsv,.dat",
      multiple: true,
      hidden: true,
      onchange: () => {
        send(input.files)
        input.value = ""
      },
    }),
  )
  lab.keyboard.addEventListener("paste", (event) => {
    const [target] = event.composedPath()
    const text = event.clipboardData.getData("text")
    const isForTable =
      target.matches(".paste") || (!target.matches("input, textarea") && /\d\s*\n./.test(text))
    if (!isForTable) return
    event.preventDefault()
    const file = new Blob([text])
    send([Object.assign(file, {name: "The pasted text"})])
  })
  lab.root.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault()
  })
  lab.root.addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length === 0) return
    event.preventDefault()
    send(event.dataTransfer.files)
  })
  return () => input.click()
}

async function finishReport(lab, html) {
  const page = new DOMParser().parseFromString(html, "text/html")
  await typeset(page.body)
  for (const figure of figuresOnShow(lab)) {
    page
      .getElementById("figures")
      .append(element("img", {src: figureUrl(await figure.svg()), alt: figure.title}))
  }
  return `<!doctype html>\n${page.documentElement.outerHTML}`
}

/** Returns a function that opens the menu. */
function installMenu(lab, chooseFile, attempt) {
  const menu = lab.root.appendChild(
    element("dialog", {
      class: "share",
      "aria-label": "Open, save and export",
      onclick: ({target}) => {
        if (target === menu || target.closest("button")) menu.close()
      },
    }),
  )
  const row = (text, ...choices) =>
    element(
      "div",
      {class: "entry"},
      element("span", {}, text),
      ...choices.map(([label, onclick]) =>
        element("button", {class: "button", "aria-description": text.textContent ?? text, onclick}, label),
      ),
    )
  const exporting = (label, kind) => [label, () => lab.act("share", "export", kind)]
  const figureRow = ({name, label, svg}) =>
    row(
      label,
      ["SVG", () => attempt(async () => download(`spps-${name}.svg`, await svg()))],
      ["PNG", () => attempt(async () => download(`spps-${name}.png`, await figurePng(await svg())))],
    )
  return () => {
    const figures = figuresOnShow(lab)
    menu.replaceChildren(
      element(
        "div",
        {},
        element("h3", {}, "Problem"),
        row("Problem file", ["Open…", chooseFile], exporting("Save", "toml")),
        row("Back to how it was opened", ["Reset", () => lab.act("share", "reset")]),
        element("h3", {}, "Export"),
        row("Roots and verdicts", exporting("CSV", "csv"), exporting("LaTeX", "tex")),
        row("Converged eigenvalues", exporting("CSV", "eigenvalues")),
        row("Their eigenfunctions", exporting("CSV", "eigenfunctions")),
        row("A page that opens offline", exporting("HTML", "html")),
        row("Code for these numbers", exporting("Python", "py")),
        figures.length > 0 && element("h3", {}, "Figures"),
        ...figures.map(figureRow),
      ),
    )
    const frame = lab.root.getBoundingClientRect()
    menu.style.inset = `${Math.max(frame.top, 0) + 44}px ${document.documentElement.clientWidth - frame.right + 12}px auto auto`
    menu.showModal()
  }
}

function installCommandKeys(lab, commands) {
  lab.keyboard.addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey) return
    const name = {z: event.shiftKey ? "redo" : "undo", y: "redo", s: "save", o: "open"}[
      event.key.toLowerCase()
    ]
    const typing = event.composedPath()[0].matches?.("input:not([type=range]), textarea")
    if (!name || (typing && name.endsWith("do"))) return // a field has an undo of its own
    event.preventDefault()
    event.stopPropagation()
    commands[name]()
  })
}

// The address holds the state, so once the server answers again a reload brings everything back.
function watchServer(lab, say) {
  const retry = async () => {
    const answer = await fetch("alive", {cache: "no-store"}).catch(() => null)
    if (answer?.ok) location.reload()
    else setTimeout(retry, RETRY_MS)
  }
  lab.model.document.on_event("connection_lost", () => {
    if (lab.root.classList.contains("offline")) return
    lab.root.classList.add("offline")
    say("The lab's server is away. Nothing is lost: this page will carry on when it is back.", {
      lasting: true,
      button: ["Reload now", () => location.reload()],
    })
    setTimeout(retry, RETRY_MS)
  })
}

export function installSharing(lab) {
  const say = installNotices(lab)
  const attempt = (work) => work().catch((error) => say(`The export failed: ${error.message}`, {fault: true}))
  const open = installFileOpening(lab, say)
  const local = {open, copy: installLinks(lab, say), menu: installMenu(lab, open, attempt)}
  lab.root.addEventListener("click", ({target}) => local[target.closest("[data-share]")?.dataset.share]?.())
  lab.on("notice", ({text, ...manner}) => say(text, manner))
  lab.on("download", ({name, text, isFinished = !name.endsWith(".html")}) =>
    attempt(async () => download(name, isFinished ? text : await finishReport(lab, text))),
  )
  const act = (action, value) => () => lab.act("share", action, value)
  installCommandKeys(lab, {undo: act("undo"), redo: act("redo"), save: act("export", "toml"), open})
  if (lab.data.standalone) watchServer(lab, say)
}
