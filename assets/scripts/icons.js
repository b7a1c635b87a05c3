// The line drawings on buttons.

import {element} from "./dom.js"

export const ICONS = {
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

export function icon(name) {
  const holder = element("span", {class: `glyph ${name}`, "aria-hidden": "true"})
  holder.innerHTML = `<svg viewBox="0 0 24 24"><path d="${ICONS[name]}"/></svg>`
  return holder
}

export function iconButton(name, label, onclick) {
  return element("button", {class: `icon ${name}`, "aria-label": label, title: label, onclick}, icon(name))
}

/** With the class "playing" it shows the sign for pause. */
export function playButton(label, onclick) {
  return element("button", {class: "icon play", "aria-label": label, onclick}, icon("play"), icon("pause"))
}
