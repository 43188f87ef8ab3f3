// This one script runs twice: in the page, and in the worker that fits and paints for the page.
import {readArchive} from "./archive.js"
import {servePictures} from "./study/server.js"
import {Page} from "./view/page.js"

if (globalThis.document) {
  const textOf = (id) => document.getElementById(id).textContent
  readArchive(textOf("archive")).then((demo) => {
    // Tests and curious readers can look at the page's state and pictures under this name.
    globalThis.shepard = new Page(demo, textOf("program"))
  })
} else {
  servePictures(globalThis)
}
