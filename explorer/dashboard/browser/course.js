// Keeps the student's progress in this browser, and makes the glossary available to every text.
import {termMarker} from "../../web/glossary.js"

const KEY = "shepard-progress"

export function render({model}) {
  globalThis.markTerms = termMarker(model.terms)
  dispatchEvent(new Event("glossary"))
  // A browser may forbid storage. The course then works, but starts afresh on each visit.
  try {
    model.send_msg(localStorage.getItem(KEY) ?? "")
    model.on("progress", () => localStorage.setItem(KEY, model.progress))
  } catch {}
}
