// Stores the visitor's points in IndexedDB, under a key for this tab, and sends them back after a
// reload. If the connection is lost, shows a notice and reloads once the server answers again.
const KEY = `shepard-explorer ${location.pathname}`
const LEFT = `${KEY} left` // the storage key of this tab's last page, once that page has gone
const TICK = 2000
const SILENT_TICKS = 5 // after this many ticks without a heartbeat, the page says it is offline
const ANSWERED_TICKS = 8 // reload after this many HTTP answers arrive without any heartbeat
const KEPT_DAYS = 7
const NOTICE = `margin-top: 60px; max-width: min(560px, 86vw); border: 0; border-radius: 6px; outline: 0;
  padding: 12px 16px; background: #fff3cd; color: #1b1b1b; box-shadow: 0 2px 10px #0006;
  font: 15px/1.4 Roboto, Helvetica, Arial, sans-serif`

const outcome = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result)
    request.onerror = request.onabort = () => reject(request.error)
  })

async function inStore(action) {
  const opening = indexedDB.open("shepard-explorer", 1)
  opening.onupgradeneeded = () => opening.result.createObjectStore("work").createIndex("at", "at")
  const database = await outcome(opening)
  try {
    const transaction = database.transaction("work", "readwrite")
    const request = action(transaction.objectStore("work"))
    await outcome(transaction)
    return request?.result
  } finally {
    database.close()
  }
}

function dropExpired(store) {
  const old = store.index("at").getAllKeys(IDBKeyRange.upperBound(Date.now() - KEPT_DAYS * 864e5))
  old.onsuccess = () => {
    for (const key of old.result) store.delete(key)
  }
}

// A duplicated tab inherits the original's storage key, so each page load makes a new key. The
// inherited record is deleted only if its page has gone, as after a reload.
function createBackup(model) {
  const own = crypto.getRandomValues(new Uint32Array(4)).join("-")
  let [held, stored, abandoned] = [null, 0, null]

  async function store(revision = stored) {
    if (!held) return
    try {
      const record = {...held, at: Date.now()}
      const isEmpty = !held.aside && !Object.keys(held.files).length
      await inStore((work) => (isEmpty ? work.delete(own) : work.put(record, own)))
      sessionStorage.setItem(KEY, own)
      if (abandoned) await inStore((work) => work.delete(abandoned))
      abandoned = null
      stored = Math.max(stored, revision)
    } catch {
      stored = -1 // storage is off or full
    }
  }

  async function sendStoredWork() {
    try {
      const key = sessionStorage.getItem(KEY)
      abandoned = sessionStorage.getItem(LEFT)
      addEventListener("pagehide", () => sessionStorage.setItem(LEFT, own))
      addEventListener("pageshow", () => sessionStorage.removeItem(LEFT))
      sessionStorage.removeItem(LEFT)
      held = (key && (await inStore((work) => work.get(key)))) ?? null
      inStore(dropExpired).catch(() => {})
    } catch {
      held = null
    }
    const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload"
    model.send_msg({...held, reloaded})
  }

  model.on("msg:custom", (message) => {
    // Bokeh hands a dictionary over as a Map or as an object.
    const plain = (each) => (each instanceof Map ? Object.fromEntries(each) : each)
    const {index, aside, files, revision} = plain(message)
    const known = {...held?.files, ...plain(files)}
    const needed = Object.values(plain(index)).map((name) => [name, known[name]])
    held = {index: plain(index), aside, files: Object.fromEntries(needed)}
    store(revision)
  })
  document.addEventListener("visibilitychange", () => document.hidden || store())
  sendStoredWork()
  const hasFailed = () => stored < 0 && Object.keys(held.files).length > 0
  return {
    store,
    cannotKeep: () => model.too_large || hasFailed(),
    isBehind: () => stored >= 0 && stored < model.revision,
  }
}

export function render({model, view}) {
  const kept = createBackup(model)
  const notice = Object.assign(document.createElement("dialog"), {style: NOTICE})
  notice.setAttribute("role", "alert")
  document.body.append(notice)
  let [closed, silent, answered, leaving] = [false, 0, 0, false]

  addEventListener("beforeunload", (event) => {
    if (!leaving && (kept.cannotKeep() || kept.isBehind())) event.preventDefault()
  })

  async function check() {
    const offline = closed || silent >= SILENT_TICKS
    if (!offline) return notice.close()
    notice.textContent = kept.cannotKeep()
      ? "This page is offline, and this browser could not save your points. If the connection " +
        "does not come back, reload the page and open your file again."
      : "This page is offline. It is trying to reconnect, and will then restore your work."
    if (!notice.open) notice.showModal()
    if (!closed) model.send_msg("?") // a server that has forgotten the connection then closes it
    const answer = await fetch("status", {signal: AbortSignal.timeout(2 * TICK)}).catch(() => null)
    answered = answer?.status < 500 ? answered + 1 : 0 // a proxy sends 502 while the server is down
    if (answered >= (closed ? 1 : ANSWERED_TICKS) && !leaving) {
      await kept.store()
      leaving = !kept.cannotKeep()
      if (leaving) location.reload()
    }
  }

  model.on("beat", () => {
    silent = answered = 0
    check()
  })
  view.model.document.on_event("connection_lost", () => {
    closed = true
    check()
  })
  // Count ticks rather than time, because laptops sleep and hidden tabs have slow timers.
  setInterval(() => {
    silent++
    check()
  }, TICK)
}
