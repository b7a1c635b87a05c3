// The site's page: it shows the opening picture, starts Python, and then puts the live lab in its place.

const plan = JSON.parse(document.getElementById("plan").textContent)
const python = {...plan.python, base: new URL(".", location.href).href}
const [status, previewBox, labBox] = ["status", "preview", "lab"].map((id) => document.getElementById(id))
const STAGES = {libraries: "Loading the libraries", page: "Computing the first picture"}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const megabytes = (bytes) => (bytes / 1e6).toFixed(1)

/** Only a download can say how far it has got, so the other stages have a bar without a value. */
function report(text, fraction = null) {
  if (status.classList.contains("fault")) return
  status.querySelector("b").textContent = text
  const bar = status.querySelector("progress")
  if (fraction === null) bar.removeAttribute("value")
  else bar.value = fraction
}

/** Waits until the page is built and its plots are painted, or has stopped trying. */
async function painted(views) {
  const isDone = () => {
    const all = [...views.all_views()]
    return all.some((view) => view.model.type === "Plot" && view.el.isConnected && view.has_finished())
  }
  for (let tries = 0; tries < 40 && !isDone(); tries++) await pause(25)
}

async function showPreview(json) {
  const picture = Bokeh.Document.from_json(json)
  const views = await Bokeh.embed.add_document_standalone(picture, previewBox)
  await painted(views)
  return views
}

/** Does for the document what Bokeh's session would. The page's messages wait until it is on show. */
async function showLab(worker, json, preview) {
  const lab = Bokeh.Document.from_json(JSON.parse(json))
  const {promise: shown, resolve} = Promise.withResolvers()
  lab.on_change((event) => {
    if (!event.sync) return
    const patch = JSON.stringify(lab.create_json_patch([event]))
    shown.then(() => worker.postMessage({patch}))
  })
  worker.addEventListener("message", ({data}) => {
    if (data.patch) lab.apply_json_patch(JSON.parse(data.patch), data.buffers)
  })
  const views = await Bokeh.embed.add_document_standalone(lab, labBox)
  if (preview) {
    await painted(views)
    for (const view of await preview) view.remove()
  }
  previewBox.remove()
  status.hidden = true
  resolve()
}

/** Tells offline.js that this build is in use, for as long as the tab is open. */
function holdBuild() {
  const forever = () => new Promise(() => {})
  navigator.locks?.request(`spps ${python.base} ${plan.build}`, {mode: "shared"}, forever).catch(() => {})
}

/** Browsers allow this on https and on localhost, and perhaps not in a private window. */
async function keepForOffline() {
  try {
    await navigator.serviceWorker.register("offline.js")
  } catch {}
}

async function start() {
  holdBuild()
  // A link describes another picture than the opening one.
  const linked = new URLSearchParams(location.search).get("lab")
  status.classList.toggle("beside", !linked)
  const opening = linked ? null : await (await fetch(plan.preview)).json() // before Python takes the network
  const preview = opening && showPreview(opening)
  const worker = new Worker(new URL("page-worker.js", import.meta.url), {type: "module"})
  worker.onerror = (event) => window.sppsFail(event.message ?? "a script could not be fetched")
  worker.onmessage = async ({data}) => {
    if (data.failure) window.sppsFail(data.failure)
    else if (data.stage) report(STAGES[data.stage])
    else if (data.loaded < data.total)
      report(
        `Fetching Python: ${megabytes(data.loaded)} of ${megabytes(data.total)} MB`,
        data.loaded / data.total,
      )
    else if (data.loaded) report("Starting Python")
    else if (data.document) {
      await showLab(worker, data.document, preview).catch((error) => window.sppsFail(error.message))
      worker.postMessage({prefetch: python})
      keepForOffline()
    }
  }
  worker.postMessage({plan: python, query: location.search})
}

if (!status.classList.contains("fault")) start().catch((error) => window.sppsFail(error.message))
