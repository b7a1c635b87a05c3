// Starts Python in a worker. `plan` comes from dashboard/hosts/site/build.py, with the site's address as `base`.

const inflated = async (bytes) =>
  new Response(new Blob([await bytes]).stream().pipeThrough(new DecompressionStream("gzip")))

/** An import cannot wait, so a file that is not yet here is fetched while Python stands still. */
function fetchNow(url) {
  const request = new XMLHttpRequest()
  request.open("GET", url, false)
  request.responseType = "arraybuffer"
  request.send()
  if (request.status !== 200) throw new Error("part of the lab could not be fetched; reload the page")
  return new Uint8Array(request.response)
}

/** `files` maps addresses to their bytes, or to promises while they are on their way. */
export async function startPython(plan, files, onScripts = () => {}) {
  const url = (address) => new URL(address, plan.base).href
  const [{loadPyodide}, {default: createPyodideModule}] = await Promise.all(
    ["pyodide.js", "pyodide.asm.js"].map((name) => import(url(plan.runtime + name))),
  )
  onScripts()
  // Pyodide takes its WebAssembly only by fetching it, and ours is compressed.
  const plainFetch = self.fetch
  self.fetch = async (address, options) => {
    if (!String(address).endsWith("/pyodide.asm.wasm")) return plainFetch(address, options)
    const {body} = await inflated(files.get(plan.wasm))
    return new Response(body, {headers: {"Content-Type": "application/wasm"}})
  }
  const stdLibURL = URL.createObjectURL(await (await inflated(files.get(plan.stdlib))).blob())
  const python = await new Promise((resolve, reject) => {
    // A browser that cannot compile it gets a warning from Pyodide, and no end to the waiting.
    const instantiate = WebAssembly.instantiateStreaming
    WebAssembly.instantiateStreaming = (...given) =>
      instantiate(...given).catch((error) => {
        reject(error)
        throw error
      })
    loadPyodide({
      indexURL: url(plan.runtime),
      packageBaseUrl: url(plan.runtime),
      lockFileContents: plan.lock,
      stdLibURL,
      createPyodideModule,
    }).then(resolve, reject)
  })
  URL.revokeObjectURL(stdLibURL)
  await Promise.all(Object.keys(plan.first).map((address) => files.get(address)))
  const part = (address) =>
    files.get(address) instanceof Uint8Array ? files.get(address) : fetchNow(url(address))
  python.runPython(`
import spps_loader
lambda index, part: spps_loader.import_from_packs(index, lambda address: part(address).to_bytes())`)(
    await (await inflated(files.get(plan.index))).text(),
    part,
  )
  return python
}

/** The last line of a Python traceback is the one that says what happened. */
export const causeOf = (error) =>
  String(error?.message ?? error)
    .trim()
    .split("\n")
    .at(-1)
    .replace(/\.$/, "")
