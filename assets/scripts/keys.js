// Keyboard shortcuts, and the sheet that lists them.

import {element} from "./dom.js"

export const showHelp = (lab) => lab.root.querySelector("dialog.help").showModal()

function shortcuts(lab) {
  const nudge = (step) => lab.act("", "step", step, true)
  const enlarge = (key) => lab.act("", "enlarge-nth", Number(key) - 1)
  return [
    [["[", "]"], "One term fewer, one more", (key) => nudge(key === "[" ? -1 : 1)],
    [["k"], "Play or pause N", () => lab.root.querySelector(".side .play")?.click()],
    [
      [",", "."],
      "Pick the previous or next eigenvalue",
      (key) => lab.act("", "pick-next", key === "," ? -1 : 1),
    ],
    [["c"], "Centre the series on the picked eigenvalue", () => lab.act("", "center")],
    [["g"], "Pin the picture as a ghost, or remove it", () => lab.act("", "pin")],
    [["f"], "Fit every plot to its data", () => lab.act("", "fit")],
    [["1", "2", "3", "4", "5"], "Enlarge a plot", enlarge],
    [["Escape"], "Back to all plots", () => lab.set("enlarged", "")],
    [["p"], "Presentation mode", () => lab.act("", "present")],
    [["t"], "Light or dark theme", () => lab.act("", "theme")],
    [["?"], "This sheet", () => showHelp(lab)],
  ]
}

export function installKeys(lab) {
  const table = shortcuts(lab)
  lab.keyboard.addEventListener("keydown", (event) => {
    const source = event.composedPath()[0]
    if (event.key === "Enter" && source.matches?.("[data-action]:not(button, a)")) return source.click()
    const typing = source.matches?.("input:not([type=range]), textarea, select")
    if (typing || event.ctrlKey || event.metaKey || event.altKey || lab.root.querySelector("dialog[open]"))
      return
    const entry = table.find(([keys]) => keys.includes(event.key))
    if (!entry) return
    event.preventDefault()
    entry[2](event.key)
  })
  const row = (keys, text) => element("tr", {}, element("td", {}, ...keys), element("td", {}, text))
  const cap = (key) => element("kbd", {}, key === "Escape" ? "Esc" : key)
  const dialog = element(
    "dialog",
    {class: "help", onclick: () => dialog.close()},
    element("h2", {}, "Keys and gestures"),
    element(
      "table",
      {},
      row([cap("Tab"), cap("←"), cap("→")], "Reach any control, and move a slider"),
      ...table.map(([keys, text]) => row(keys.map(cap), text)),
      row(["Drag"], "Move the probe λ along κ; pan any other plot"),
      row(["Click"], "Pick an eigenvalue, in any plot or in the table"),
      row(["Wheel"], "Zoom; a double click fits the plot again"),
      row([cap("Ctrl"), cap("Z")], "Undo; with Shift, redo"),
      row([cap("Ctrl"), cap("S")], "Save the problem file; Ctrl+O opens one"),
    ),
    element("button", {class: "button"}, "Close"),
  )
  lab.root.append(dialog)
}
