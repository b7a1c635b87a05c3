// Every private hook of Bokeh and Panel that the lab uses. tests/browser/test_hooks.py holds each of them,
// and docs/performance.md has what each saves.

import {element} from "./dom.js"

/** Otherwise Panel builds the whole page again for each new plot, and the keyboard loses its place. */
export function renderOnce(view) {
  view.model.setv({render_policy: "manual"}, {sync: false, silent: true})
}

/**
 * The `tex2svg` of the MathJax that Bokeh ships. Bokeh's public way to it is a widget for each formula, with
 * the whole bundle loaded before the first picture; Panel's "mathjax" extension needs the internet.
 */
export function loadTypesetter() {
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

/** A plot that is in no document, as an SVG element. Bokeh's public export needs Selenium on the server. */
export async function drawAsSvg(plot) {
  const holder = document.body.appendChild(element("div", {style: "position: fixed; left: -9999px; top: 0"}))
  const view = await Bokeh.require("core/build_views").build_view(plot, {parent: null})
  try {
    view.build(holder)
    await view.ready
    for (let frame = 0; frame < 120 && !view.has_finished(); frame++) await new Promise(requestAnimationFrame)
    const text = view.export("svg").ctx.get_serialized_svg(true)
    return new DOMParser().parseFromString(text, "image/svg+xml").documentElement
  } finally {
    view.remove()
    holder.remove()
  }
}

const UNUSED_GLYPHS = ["decimated_glyph", "selection_glyph", "nonselection_glyph", "muted_glyph"]
const UPKEEP = ["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"]
const hooked = new WeakSet()

/** A model's view, the first time that it has one; so each is hooked once. */
function unhookedView(model) {
  const view = hooked.has(model) ? null : Bokeh.index.find_one(model)
  if (view) hooked.add(model)
  return view
}

/**
 * For a layer that is never selected or muted. Bokeh keeps four more copies of its glyph up to date, and at
 * each paint rewrites a style sheet for an empty element, and makes four models to find the markers in view.
 */
export function lighten(renderer) {
  const view = unhookedView(renderer)
  if (!view) return
  const nothing = () => {}
  view.update_position = nothing
  for (const glyph of UNUSED_GLYPHS) for (const step of UPKEEP) if (view[glyph]) view[glyph][step] = nothing
  if (renderer.glyph.type === "Scatter") view.glyph._mask_data = () => view.glyph.index.indices(around(view))
}

/** Three times the frame. A marker much further out would cost the canvas the digits of the next one's place. */
function around({coordinates: {x_source: x, y_source: y}}) {
  return {x0: 2 * x.min - x.max, x1: 2 * x.max - x.min, y0: 2 * y.min - y.max, y1: 2 * y.max - y.min}
}

/** For a plot whose ranges do not follow its data. Bokeh measures each tick's label at every paint. */
export function spareAxes(plot) {
  const view = unhookedView(plot)
  if (!view) return
  const measure = view._invalidate_layout_if_needed.bind(view)
  view._invalidate_layout_if_needed = () => {
    const isDataAlone = [...view._invalidated_painters].every(({model}) => model.type === "GlyphRenderer")
    if (view._invalidate_all || view._needs_layout || !isDataAlone) measure()
  }
}
