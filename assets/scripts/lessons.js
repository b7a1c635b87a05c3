// The browser's half of dashboard/teaching/player.py: stored progress, and where the eye and the keyboard go.

import {element} from "./dom.js"
import {typeset} from "./math.js"

const PROGRESS_KEY = "spps-lab/lessons/1/progress" // in localStorage, for every tab
const OWN_LAB_KEY = "spps-lab/lessons/1/own" // in sessionStorage: the lab that this tab put aside

// A browser may forbid storage; progress then lasts until the page closes.
function readStored(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(key))
  } catch {
    return null
  }
}

function store(storage, key, value) {
  try {
    window[storage].setItem(key, JSON.stringify(value))
  } catch {}
}

// The player refuses to change these controls before the prediction. Here they are made to look so.
export function holdControls(lab, controls) {
  const question = lab.data.layout.guided ? lab.root.querySelector("[data-held]") : null
  const names = question?.dataset.held.split(" ") ?? []
  for (const control of controls) {
    const isHeld = names.includes(control.dataset.name)
    if (isHeld === control.classList.contains("held")) continue
    control.classList.toggle("held", isHeld)
    control.firstChild.inert = isHeld
  }
}

// A step speaks of the first rows, or of the picked one, wherever the step before left the table.
function rewindTables(root) {
  for (const pane of root.querySelectorAll(".scroll:has(> table.data)")) {
    pane.scrollTop = 0
    pane.querySelector("tr.picked")?.scrollIntoView({block: "nearest"})
  }
}

export function installLessons(lab) {
  const voice = lab.root.appendChild(element("div", {class: "lesson-voice", role: "status"}))
  let draft = null // what has been typed as an answer, which a hint must not wipe
  lab.root.addEventListener("input", ({target}) => {
    if (target.dataset.part === "answer") draft = target.value
  })
  lab.root.addEventListener("submit", (event) => {
    const action = event.target.dataset.submit
    if (!action) return
    event.preventDefault()
    lab.act("lessons", action, event.target.querySelector("input").value)
  })
  lab.on("lessons-recall", () =>
    lab.act("lessons", "recall", {
      progress: readStored("localStorage", PROGRESS_KEY),
      own: readStored("sessionStorage", OWN_LAB_KEY),
    }),
  )
  lab.on("lessons-own", (own) => store("sessionStorage", OWN_LAB_KEY, own))
  lab.on("lessons-progress", (changes) => {
    const records = Object.entries({...readStored("localStorage", PROGRESS_KEY), ...changes})
    store("localStorage", PROGRESS_KEY, Object.fromEntries(records.filter(([, record]) => record)))
  })
  lab.on("lessons-show", async ({part, focus}) => {
    const field = lab.root.querySelector('[data-part="answer"]')
    if (part === "top") draft = null
    else if (field && draft !== null) field.value = draft
    await typeset(lab.root) // formulas change the heights
    const pane = lab.root.querySelector(".lesson .scroll")
    const target = pane?.querySelector(`[data-part="${part}"]`)
    if (!target) return
    if (part === "top") rewindTables(lab.root)
    // A slider in use keeps the keyboard; a button that has just vanished hands it on.
    const active = lab.root.getRootNode().activeElement
    if (focus || (!active && part === "explain")) target.focus({preventScroll: true})
    const last = part === "answer" ? target.closest("section").lastChild : target
    const top = last.getBoundingClientRect().top - pane.getBoundingClientRect().top + pane.scrollTop
    const wholly = top + last.offsetHeight - pane.clientHeight + 12
    pane.scrollTop =
      part === "top"
        ? 0
        : Math.max(Math.min(wholly, top - 56), last.dataset.part === "help" ? pane.scrollTop : 0)
    if (!focus || part === "answer")
      voice.textContent = [...pane.querySelectorAll(".lesson-hint, .lesson-mark")].at(-1)?.textContent ?? ""
  })
}
