// Typesets every element of class "tex" with the MathJax that Bokeh ships, as SVG, so no font is needed.
// It is large, so it loads after the first picture.

import {loadTypesetter} from "./bokeh-internals.js"

let typesetter = null
const typesetCache = new Map()

export async function typeset(root) {
  const waiting = () => root.querySelectorAll(".tex:not([data-tex])")
  if (waiting().length === 0) return
  typesetter ??= loadTypesetter().catch(() => null)
  const tex2svg = await typesetter
  for (const node of waiting()) {
    const source = node.textContent
    node.dataset.tex = source
    if (!tex2svg) continue
    const display = node.classList.contains("display")
    const cacheKey = `${display}${source}`
    if (typesetCache.size > 500) typesetCache.clear()
    if (!typesetCache.has(cacheKey)) {
      const svg = tex2svg(source, {display}).querySelector("svg")
      for (const link of svg.querySelectorAll("a")) link.replaceWith(...link.childNodes)
      svg.setAttribute("aria-label", source)
      typesetCache.set(cacheKey, svg)
    }
    node.replaceChildren(typesetCache.get(cacheKey).cloneNode(true))
  }
}
