// Writes the columns that dashboard/views/feed.py packs to the plots' data sources.

import {lighten, spareAxes} from "./bokeh-internals.js"

const ARRAYS = {f4: Float32Array, f8: Float64Array}

export function unpack(packed) {
  if (typeof packed === "string") return packed
  if (Array.isArray(packed)) return packed.map(unpack)
  const [[kind, text]] = Object.entries(packed)
  const characters = atob(text)
  const bytes = new Uint8Array(characters.length)
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i)
  return new ARRAYS[kind](bytes.buffer)
}

const written = new WeakMap() // for each source, its columns as they were last packed

export function drawColumns(lab, plot) {
  for (const {data_source: source} of plot.renderers) {
    if (!written.has(source)) written.set(source, {})
    const last = written.get(source)
    const changed = {}
    for (const name of source.columns()) {
      const packed = lab.data[`column:${source.id}:${name}`]
      if (packed !== last[name]) changed[name] = unpack(packed)
      last[name] = packed
    }
    if (Object.keys(changed).length === 0) continue
    if (plot.lod_threshold === null) {
      spareAxes(plot) // it is one of theme.new_plot's
      plot.renderers.filter((layer) => !layer.selection_glyph).forEach(lighten)
    }
    source.setv({data: {...source.data, ...changed}}, {check_eq: false})
  }
}

const followed = new WeakSet()

/** A new layer travels in one of Bokeh's messages, which its columns may overtake. */
export function followColumns(lab, plot) {
  drawColumns(lab, plot)
  if (!followed.has(plot)) plot.properties.renderers.change.connect(() => drawColumns(lab, plot))
  followed.add(plot)
}
