// Runs dashboard/hosts/site/tracing.py under Pyodide, in Node.js: node rehearse.mjs ORDER ANSWER

import {readFileSync, writeFileSync} from "node:fs"
import {join, sep} from "node:path"
import {pathToFileURL} from "node:url"

const TRACE = `
import sys
def run(name):
    names = {"__name__": name}
    with open(f"/lab/spps_dashboard/hosts/site/{name}.py", "rb") as file:
        exec(file.read(), names)
    return names
loader = run("loader")
started_with = list(sys.modules)
lambda modules: run("tracing")["main"](loader["ROOT"], loader["install"], started_with, modules)`

const [order, answer] = process.argv.slice(2)
const {runtime, root, modules} = JSON.parse(readFileSync(order, "utf8"))
globalThis.XMLHttpRequest = class {} // Panel imports the name, and never uses it here
try {
  const {loadPyodide} = await import(pathToFileURL(join(runtime, "pyodide.mjs")))
  const env = {PYTHONNODEBUGRANGES: "1"} // tracebacks keep their lines; their columns are bulky
  const python = await loadPyodide({indexURL: runtime + sep, env})
  python.mountNodeFS("/lab", root)
  writeFileSync(answer, python.runPython(TRACE)(JSON.stringify(modules)))
  process.exit(0)
} catch (error) {
  console.error(error.message ?? error)
  process.exit(1)
}
