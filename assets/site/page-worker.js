// The worker in which the page's Python lives: dashboard/hosts/site/visit.py.

import {causeOf, startPython} from "./python.js"

const TICK_MS = 250
const OPEN = `
from pathlib import Path
from spps_loader import ROOT
from spps_dashboard.hosts.site.visit import Visit
from spps_dashboard.work.web_workers import WebWorkers

def open_visit(query, post, crew):
    backend = WebWorkers(crew)
    visit = Visit(Path(ROOT), query, post, backend)
    return {
        "receive": visit.receive,
        "hear": lambda number, reply: visit.run(backend.hear, number, reply.to_bytes()),
        "lose": lambda number, cause: visit.run(backend.lose, number, cause),
        "tick": lambda: visit.run(backend.tick),
    }
open_visit`

const files = new Map()
let visit = null

async function download(plan, address, count = () => {}) {
  const response = await fetch(new URL(address, plan.base))
  if (!response.ok) throw new Error(`${address.split("/").at(-1)} is missing from the site`)
  const counter = new TransformStream({
    transform(chunk, next) {
      count(chunk.length)
      next.enqueue(chunk)
    },
  })
  const bytes = new Uint8Array(await new Response(response.body.pipeThrough(counter)).arrayBuffer())
  files.set(address, bytes)
  return bytes
}

/** A Python error costs one step, as on a server. Any other has broken Python itself. */
function call(name, ...given) {
  try {
    visit[name](...given)
  } catch (error) {
    console.error(error)
    if (error.name !== "PythonError") postMessage({failure: causeOf(error)})
  }
}

function post(kind, text, buffers) {
  const arrays = Object.entries(buffers.toJs({dict_converter: Object.fromEntries}))
  const parts = new Map(arrays.map(([id, bytes]) => [id, bytes.buffer]))
  postMessage({[kind]: text, buffers: parts}, [...parts.values()])
}

/** The Crew of dashboard/work/web_workers.py. */
function makeCrew(plan) {
  const workers = new Map()
  const hire = (number) => {
    if (workers.has(number)) return
    const worker = new Worker(new URL("job-worker.js", import.meta.url), {type: "module"})
    const pass = (...given) => opened.then(() => call(...given))
    const {promise: loaded, resolve} = Promise.withResolvers()
    worker.onmessage = ({data}) => {
      if (data.failure) pass("lose", number, data.failure)
      else if (data.reply) pass("hear", number, data.reply)
      resolve()
    }
    worker.onerror = (event) => {
      event.preventDefault()
      pass("lose", number, event.message ?? "its script could not be fetched")
      resolve()
    }
    worker.postMessage({plan, files: new Map([...files].filter(([, bytes]) => bytes instanceof Uint8Array))})
    workers.set(number, worker)
    return loaded // a browser may load a worker's scripts only while its parent is idle
  }
  return {
    hire,
    send: (number, request) => workers.get(number).postMessage(request.toJs()),
    dismiss(number) {
      workers.get(number).terminate()
      workers.delete(number)
    },
  }
}

async function open({plan, query}) {
  const total = Object.values(plan.first).reduce((sum, size) => sum + size)
  let loaded = 0
  const count = (size) => {
    loaded += size
    postMessage({loaded, total})
  }
  for (const address of Object.keys(plan.first)) files.set(address, download(plan, address, count))
  const crew = makeCrew(plan)
  const [python] = await Promise.all([startPython(plan, files), ...files.values()])
  // The first worker starts while this one imports Panel, and is there for the opening page's jobs.
  await crew.hire(0)
  postMessage({stage: "libraries"})
  const openVisit = python.runPython(OPEN)
  postMessage({stage: "page"})
  visit = openVisit(query, post, crew).toJs({dict_converter: Object.fromEntries})
  call("tick")
  setInterval(() => call("tick"), TICK_MS)
}

let opened = null
self.onmessage = ({data}) => {
  if (data.plan) {
    opened = open(data)
    opened.catch((error) => postMessage({failure: causeOf(error)}))
  } else if (data.prefetch) {
    // An import tries again if this fails.
    for (const address of data.prefetch.later) download(data.prefetch, address).catch(() => {})
  } else call("receive", data.patch)
}
