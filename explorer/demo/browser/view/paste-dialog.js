// "Paste points", and a file that is dropped on the page. The text never leaves the browser.
import {PasteProblem, readPasted} from "../state/pasting.js"
import {byId} from "./elements.js"

const MOST_FILE_BYTES = 2_000_000

export function listenForPoints(page) {
  const [dialog, box, problem] = ["paste-dialog", "paste-text", "paste-problem"].map(byId)
  const open = (message = "") => {
    Object.assign(problem, {textContent: message, hidden: !message})
    if (!dialog.open) dialog.showModal()
  }

  function use() {
    try {
      const pasted = readPasted(box.value, page.demo.mostNodes)
      dialog.close()
      page.showPasted(pasted)
    } catch (error) {
      if (!(error instanceof PasteProblem)) throw error
      open(error.message)
      if (error.line) selectLine(box, error.line)
    }
  }

  async function useFile(file) {
    const advice = "Drop a CSV file with two or three columns, or open this file in the dashboard."
    if (file.size > MOST_FILE_BYTES) return open(`“${file.name}” is too large. ${advice}`)
    const text = await file.arrayBuffer().then(decodedText, () => null)
    if (text === null || text.includes("\0")) {
      return open(`“${file.name}” is not a text file. ${advice}`)
    }
    box.value = text
    use()
  }

  byId("paste").onclick = () => open()
  byId("paste-use").onclick = use
  byId("paste-cancel").onclick = () => dialog.close()
  addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault()
  })
  addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length === 0) return
    event.preventDefault()
    useFile(event.dataTransfer.files[0])
  })
}

// Spreadsheets save UTF-8, UTF-16 with a byte order mark, or the old Windows encoding.
function decodedText(buffer) {
  const [first, second] = new Uint8Array(buffer)
  const encoding = {"255 254": "utf-16le", "254 255": "utf-16be"}[`${first} ${second}`] ?? "utf-8"
  try {
    return new TextDecoder(encoding, {fatal: true}).decode(buffer)
  } catch {
    return new TextDecoder("windows-1252").decode(buffer)
  }
}

function selectLine(box, line) {
  const lines = box.value.split("\n")
  const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0)
  box.focus()
  box.setSelectionRange(start, start + lines[line - 1].length)
  box.scrollTop = (box.scrollHeight * (line - 1)) / lines.length - box.clientHeight / 2
}
