// The browser's half of dashboard/teaching/player.py: stored progress, and where the eye and the keyboard go.

var plugins = plugins ?? []

const LESSONS_PROGRESS = "spps-lab/lessons/1/progress" // in localStorage, for every tab
const LESSONS_OWN = "spps-lab/lessons/1/own" // in sessionStorage: the lab that this tab put aside

// A browser may forbid storage; progress then lasts until the page closes.
function lessonsRead(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(key))
  } catch {
    return null
  }
}

function lessonsWrite(storage, key, value) {
  try {
    window[storage].setItem(key, JSON.stringify(value))
  } catch {}
}

plugins.push((lab) => {
  const voice = lab.root.appendChild(element("div", {class: "lesson-voice", role: "status"}))
  lab.on("lessons-recall", () => lab.act("lessons", "recall", {
    progress: lessonsRead("localStorage", LESSONS_PROGRESS),
    own: lessonsRead("sessionStorage", LESSONS_OWN),
  }))
  lab.on("lessons-own", (own) => lessonsWrite("sessionStorage", LESSONS_OWN, own))
  lab.on("lessons-progress", (changes) => {
    const records = Object.entries({...lessonsRead("localStorage", LESSONS_PROGRESS), ...changes})
    lessonsWrite("localStorage", LESSONS_PROGRESS, Object.fromEntries(records.filter(([, record]) => record)))
  })
  lab.on("lessons-show", async ({part, focus}) => {
    await typeset(lab.root) // formulas change the heights
    const pane = lab.root.querySelector(".lesson .scroll")
    const target = pane?.querySelector(`[data-part="${part}"]`)
    if (!target) return
    // A slider in use keeps the keyboard; a button that has just vanished hands it on.
    const active = lab.root.getRootNode().activeElement
    if (focus || (!active && part == "explain")) target.focus({preventScroll: true})
    const top = target.getBoundingClientRect().top - pane.getBoundingClientRect().top + pane.scrollTop
    const wholly = top + target.offsetHeight - pane.clientHeight + 12
    pane.scrollTop = part == "top" ? 0 : Math.max(Math.min(wholly, top - 56), part == "help" ? pane.scrollTop : 0)
    if (!focus) voice.textContent = [...pane.querySelectorAll(".lesson-hint, .lesson-mark")].at(-1)?.textContent ?? ""
  })
})
