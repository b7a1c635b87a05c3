// Written by `spps site`. A service worker: it keeps one whole build, so that the lab opens without a network.

const BUILD = "@BUILD@"
const FILES = "@FILES@"
const PATIENCE_MS = 3000 // for the host's page, before the kept one is shown

const HOME = self.registration.scope
const PREFIX = `spps ${HOME} ` // one host may have several sites
const CACHE = PREFIX + BUILD

/** A name changes with its content, so a file that an earlier build kept is not fetched again. */
async function keepBuild() {
  const page = await fetch(HOME, {cache: "no-cache"})
  if (!(await page.clone().text()).includes(BUILD)) throw new Error("The page is of another build")
  const cache = await caches.open(CACHE)
  for (const file of FILES) {
    const response = (await caches.match(file)) ?? (await fetch(file))
    if (!response.ok) throw new Error(`${file} is missing`)
    await cache.put(file, response)
  }
  await cache.put(HOME, page)
  await self.skipWaiting()
}

/** An open tab holds a lock on its build, whose files the host may no longer have. */
async function dropOldBuilds() {
  if (self.registration.installing || self.registration.waiting) return
  const inUse = (await navigator.locks.query()).held.map((lock) => lock.name)
  for (const name of await caches.keys())
    if (name.startsWith(PREFIX) && name !== CACHE && !inUse.includes(name)) await caches.delete(name)
}

/** The host's page comes first, so that a new build shows on the very next visit. */
async function openPage() {
  const kept = await caches.match(HOME, {cacheName: CACHE})
  const fresh = fetch(HOME, {cache: "no-cache", redirect: "manual"}) // a host may refuse a long link
  if (!kept) return fresh
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))
  const answer = await Promise.race([fresh.catch(() => null), late])
  return answer && answer.status < 500 ? answer : kept
}

self.addEventListener("install", (event) => event.waitUntil(keepBuild()))
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim().then(dropOldBuilds)))
self.addEventListener("fetch", (event) => {
  const {request} = event
  const address = request.url.split(/[?#]/)[0]
  if (request.mode === "navigate" && [HOME, `${HOME}index.html`].includes(address)) {
    event.respondWith(openPage())
    event.waitUntil(dropOldBuilds())
  } else if (address.startsWith(`${HOME}spps-files/`)) {
    event.respondWith(caches.match(address).then((kept) => kept ?? fetch(request)))
  }
})
