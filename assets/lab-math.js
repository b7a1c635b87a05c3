// Typesets every element of class "tex" with the MathJax that Bokeh ships, as SVG, so no font is needed.
// It is large, so it loads after the first picture.

let typesetter = null
const typesetCache = new Map()

function loadTypesetter() {
  const find = () => Bokeh.require("models/text/mathjax/index").tex2svg
  return new Promise((resolve, reject) => {
    try {
      return resolve(find())
    } catch {
      const core = [...document.scripts].find((script) => /\/bokeh(-[\d.]+)?(\.min)?\.js/.test(script.src))
      if (!core) return reject(new Error("Bokeh's scripts are inlined, without MathJax"))
      const src = core.src.replace(/\/bokeh((-[\d.]+)?(\.min)?\.js).*/, "/bokeh-mathjax$1")
      document.head.append(element("script", {src, onload: () => resolve(find()), onerror: reject}))
    }
  })
}

async function typeset(root) {
  const waiting = () => root.querySelectorAll(".tex:not([data-tex])")
  if (waiting().length == 0) return
  const tex2svg = await (typesetter ??= loadTypesetter().catch(() => null))
  for (const node of waiting()) {
    const source = (node.dataset.tex = node.textContent)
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
