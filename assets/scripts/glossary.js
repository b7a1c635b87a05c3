// Marks the glossary's terms wherever the page has prose, and explains one on hover, tap or focus.

import {element, setText} from "./dom.js"
import {TERMS} from "./terms.js"

const PROSE =
  ".grid .card > header > *, .grid .note, .grid .html, .aside .html, .motion-account, .motion-legend"
const UNMARKED = "button, a, td, svg, code, .tex, .term, .lesson h2, .lesson h3, .lesson > header"
const ANY_TERM = new RegExp(TERMS.map(([, words]) => `\\b(${words.source})(?![\\w-])`).join("|"), "gi")
const MEANINGS = new Map(TERMS.map(([name, , meaning]) => [name, meaning]))

function asTerm(node, name) {
  node.classList.add("term")
  node.dataset.term = name
  node.tabIndex = 0
  return node
}

/** Only the first mention in a passage is marked. */
function markPassage(passage) {
  const symbol = [...passage.querySelectorAll("var, .tex")].find(
    (node) => ["κN", "\\kappa_N"].includes(node.dataset.tex ?? node.textContent) && !node.closest("button"),
  )
  if (symbol) asTerm(symbol, "κ_N")
  const [walker, texts, seen] = [document.createTreeWalker(passage, NodeFilter.SHOW_TEXT), [], new Set()]
  while (walker.nextNode()) texts.push(walker.currentNode)
  for (const text of texts.filter((node) => !node.parentElement.closest(UNMARKED))) {
    const pieces = []
    let from = 0
    for (const match of text.data.matchAll(ANY_TERM)) {
      const [name] = TERMS[match.slice(1).findIndex(Boolean)]
      if (seen.has(name)) continue
      seen.add(name)
      pieces.push(text.data.slice(from, match.index), asTerm(element("span", {}, match[0]), name))
      from = match.index + match[0].length
    }
    if (pieces.length) text.replaceWith(element("span", {}, ...pieces, text.data.slice(from)))
  }
}

export function markTerms(root) {
  for (const passage of root.querySelectorAll(PROSE)) {
    if (passage.marked === passage.firstChild) continue
    markPassage(passage)
    passage.marked = passage.firstChild
  }
  // An axis's label is painted on the canvas, so its term lies over it.
  for (const content of root.querySelectorAll(
    '[data-view="kappa"] > .content, [data-view="polynomial"] > .content',
  ))
    content.axisTerm ??= content.appendChild(
      asTerm(element("span", {class: "axis", role: "term", "aria-label": "asinh scale"}), "asinh scale"),
    )
}

export function installGlossary(root) {
  const tip = root.appendChild(
    element("div", {class: "term-tip", id: "term-tip", role: "tooltip", hidden: true}),
  )
  const follow = ({target}) => {
    if (tip.contains(target)) return
    const term = target.closest?.(".term")
    if (!term && tip.hidden) return
    tip.hidden = !term
    if (!term) return
    setText(tip, MEANINGS.get(term.dataset.term))
    term.setAttribute("aria-describedby", tip.id)
    const [box, frame] = [term.getBoundingClientRect(), root.getBoundingClientRect()]
    const fitsBelow = box.bottom + tip.offsetHeight + 8 < frame.bottom
    const left = Math.min(box.left - frame.left, frame.width - tip.offsetWidth - 8)
    tip.style.left = `${Math.max(left, 8)}px`
    tip.style.top = `${(fitsBelow ? box.bottom + 2 : box.top - tip.offsetHeight - 2) - frame.top}px`
  }
  const hide = () => {
    tip.hidden = true
  }
  for (const name of ["pointerover", "click", "focusin"]) root.addEventListener(name, follow)
  root.addEventListener("focusout", ({target}) => target.matches(".term") && hide())
  root.addEventListener("wheel", hide, {passive: true})
  window.addEventListener("keydown", ({key}) => key === "Escape" && hide())
}
