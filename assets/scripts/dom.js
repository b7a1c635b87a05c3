// Small tools for making and updating HTML elements.

export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag)
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value)
    else if (value !== undefined && value !== null && value !== false) node.setAttribute(name, value)
  }
  node.append(...children.filter((child) => child))
  return node
}

export const isFocused = (node) => node.getRootNode().activeElement === node

/** Colours a slider's track up to its handle. */
export function fillTrack(range) {
  range.style.setProperty("--fill", `${(100 * (range.value - range.min)) / (range.max - range.min)}%`)
}

export function arrange(parent, nodes) {
  for (const node of [...parent.children]) if (!nodes.includes(node)) node.remove()
  nodes.forEach((node, i) => {
    if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null)
  })
}

// Replaces the HTML only if it differs, and keeps the keyboard focus and scroll positions.
export function setHtml(node, html = "") {
  if (node.shownHtml === html) return
  node.shownHtml = html
  const focused = node.getRootNode().activeElement
  const {action, value} = node.contains(focused) ? focused.dataset : {}
  const scrolled = [...node.querySelectorAll(".scroll")].map((part) => part.scrollTop)
  node.innerHTML = html
  node.querySelectorAll(".scroll").forEach((part, i) => {
    if (scrolled[i]) part.scrollTop = scrolled[i]
  })
  if (action) {
    const twin = [...node.querySelectorAll("[data-action]")].find(
      (n) => n.dataset.action === action && n.dataset.value === value,
    )
    twin?.focus({preventScroll: true})
  }
}

// Plain text, but for the symbols that the core's messages spell out.
export function setText(node, text = "") {
  if (node.shownText === text) return
  node.shownText = text
  const symbol = (part) => (part === "κ_N" ? element("var", {}, "κ", element("sub", {}, "N")) : part)
  const parts = text
    .replace(/\b([ux])0\b/g, "$1₀")
    .split(/(κ_N)/)
    .filter(Boolean)
    .map(symbol)
  node.replaceChildren(...(parts.length > 1 ? [element("span", {}, ...parts)] : parts))
}
