// A worker of dashboard/work/web_workers.py. Its first message starts Python, and each of the others is a job.

import {causeOf, startPython} from "./python.js"

const SERVE = `
import spps_dashboard.state.sampling
from spps_dashboard.work.child import answer
lambda request, tell: tell(answer(request.to_bytes(), tell))`

let serve = null

function tell(bytes) {
  const reply = bytes.toJs()
  postMessage({reply}, [reply.buffer])
}

self.onmessage = async ({data}) => {
  try {
    if (serve) return serve(data, tell)
    const python = await startPython(data.plan, data.files, () => postMessage({loaded: true}))
    serve = python.runPython(SERVE)
    postMessage({reply: new Uint8Array()})
  } catch (error) {
    postMessage({failure: causeOf(error)})
  }
}
