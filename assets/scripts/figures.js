// A card's plot as a figure: Bokeh draws it again as SVG, and it gains the card's title and legend.

import {drawAsSvg} from "./bokeh-internals.js"
import {element} from "./dom.js"

const FIGURE = {
  width: 760,
  height: 400,
  margin: 16,
  font: "Inter, Segoe UI, Roboto, Liberation Sans, Arial, sans-serif",
}
const FIGURE_AXES = {kappa: "λ", tail: "N"} // on the page, a slider or the title names these
const FIGURE_KEYS = {
  line: ["path", {d: "M0 0h16", "stroke-width": 2}],
  dash: ["path", {d: "M0 0h16", "stroke-width": 2, "stroke-dasharray": "5 3"}],
  dot: ["path", {d: "M0 0h16", "stroke-width": 2, "stroke-dasharray": "2 2"}],
  band: ["path", {d: "M0 0h16", "stroke-width": 6, opacity: 0.3}],
  area: ["path", {d: "M0 0h16", "stroke-width": 11, opacity: 0.2}],
  disc: ["circle", {cx: 10, r: 2.2, "stroke-width": 4.4}],
  ring: ["circle", {cx: 10, r: 4, "stroke-width": 2}],
  square: ["path", {d: "M6-4h8v8h-8z", "stroke-width": 1.5}],
  cross: ["path", {d: "M6-4l8 8m0-8l-8 8", "stroke-width": 1.5}],
}

function figureNode(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag)
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value)
  node.append(...children)
  return node
}

/** Every plot on show, as {name, title, label, svg()}. A plot hidden behind a message is left out. */
export function figuresOnShow(lab) {
  const cards = lab.data.layout.views.map(([name]) => lab.root.querySelector(`.card[data-view="${name}"]`))
  return cards
    .filter((card) => card?.plot && !card.parts.message.textContent)
    .flatMap((card) => {
      const plots = [...card.plot().references()].filter(
        (model) => model.renderers && model.x_scale && model.visible,
      )
      return plots.map((plot, i) => ({
        name: card.dataset.view + (i ? `-${i + 1}` : ""),
        title: card.parts.title.textContent + (i ? ` (${i + 1})` : ""),
        label: element("span", {}, ...card.parts.title.cloneNode(true).childNodes, i ? ` (${i + 1})` : ""),
        svg: () => figureSvg(card, plot),
      }))
    })
}

async function figureDrawing(plot) {
  const shared = [
    "renderers",
    "x_range",
    "y_range",
    "x_scale",
    "y_scale",
    "extra_x_ranges",
    "extra_y_ranges",
    "above",
    "below",
    "left",
    "right",
    "center",
    "min_border_left",
    "min_border_right",
    "outline_line_color",
  ]
  const twin = new plot.constructor({
    ...Object.fromEntries(shared.map((name) => [name, plot[name]])),
    width: FIGURE.width,
    height: FIGURE.height,
    output_backend: "svg",
    toolbar_location: null,
    title: null,
    background_fill_color: null,
    border_fill_color: null,
  })
  return drawAsSvg(twin)
}

// HTML text as SVG text, keeping its subscripts and superscripts.
function figureText(source, attributes) {
  const convert = (node) => {
    if (node.nodeType === Node.TEXT_NODE) return node.data
    const shift = {SUB: "sub", SUP: "super"}[node.tagName]
    const style = shift
      ? {"baseline-shift": shift, "font-size": "75%"}
      : node.tagName === "VAR"
        ? {"font-style": "italic"}
        : {}
    return figureNode("tspan", style, ...[...node.childNodes].map(convert))
  }
  return figureNode("text", {fill: getComputedStyle(source).color, ...attributes}, convert(source))
}

async function figureSvg(card, plot) {
  const {width, height, margin, font} = FIGURE
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), {font: `12px ${font}`})
  const parts = [figureText(card.parts.title, {x: margin, y: 26, "font-size": 15, "font-weight": 600})]
  let [x, y] = [margin, 48]
  for (const key of card.parts.legend.querySelectorAll(".key")) {
    const sample = key.querySelector("i"),
      length = 36 + ruler.measureText(key.textContent).width
    const [tag, shape] = FIGURE_KEYS[sample?.className] ?? ["g", {}]
    if (x + length > width) [x, y] = [margin, y + 18]
    parts.push(
      figureNode(
        "g",
        {transform: `translate(${x} ${y - 4})`},
        figureNode(tag, {...shape, fill: "none", stroke: getComputedStyle(sample ?? key).color}),
        figureText(key, {x: 21, y: 4, "font-size": 12}),
      ),
    )
    x += length
  }
  const axisName = FIGURE_AXES[card.dataset.view]
  if (axisName) {
    const style = {"font-size": 12, "text-anchor": "middle", fill: getComputedStyle(card.parts.legend).color}
    parts.push(figureNode("text", {x: width / 2 + 24, y: y + height + 20, ...style}, axisName))
  }
  const total = y + height + margin + (axisName ? 14 : 0)
  const figure = figureNode(
    "svg",
    {width, height: total, viewBox: `0 0 ${width} ${total}`, "font-family": font},
    figureNode("rect", {width, height: total, fill: getComputedStyle(card).backgroundColor}),
    ...parts,
    figureNode("g", {transform: `translate(0 ${y + 8})`}, await figureDrawing(plot)),
  )
  return new XMLSerializer().serializeToString(figure)
}

export const figureUrl = (svg) => `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`

export async function figurePng(svg, scale = 3) {
  const image = Object.assign(new Image(), {src: figureUrl(svg)})
  await image.decode()
  const canvas = element("canvas", {width: image.width * scale, height: image.height * scale})
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  return new Promise((resolve) => canvas.toBlob(resolve))
}
