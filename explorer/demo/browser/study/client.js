// Asks a worker for pictures, so that a slow fit never blocks the page. Only the newest request
// waits for its turn, and a worker that is stuck in an outdated fit is replaced.
import {fitKeyOf} from "./fitting.js"
import {servePictures} from "./server.js"

const PATIENCE_MILLISECONDS = 900

export class PictureClient {
  sent = 0
  waiting = null
  unanswered = null

  // `receive` gets each reply with its request, and whether that request is still the newest.
  constructor({styles, sentences}, program, receive) {
    Object.assign(this, {program, receive, shared: {styles, sentences}})
    this.start()
  }

  start() {
    try {
      this.address ??= URL.createObjectURL(new Blob([`"use strict";${this.program}`]))
      this.connect(new Worker(this.address))
      this.port.onerror = (event) => {
        if (this.hasAnswered) return
        event.preventDefault()
        this.workInThePage()
      }
    } catch {
      this.workInThePage()
    }
  }

  // A site that embeds this page may forbid workers. The same work then runs here, in slices.
  workInThePage() {
    const {port1, port2} = new MessageChannel()
    servePictures(port2)
    this.connect(port1)
    this.sendAgain()
  }

  connect(port) {
    this.port = port
    port.onmessage = ({data: reply}) => {
      this.hasAnswered = true
      if (port !== this.port || reply.id !== this.sent) return
      if (reply.hasBegun) this.begun = this.latest
      if (reply.hasBegun && this.waiting) return
      clearTimeout(this.timer)
      this.timer = null
      if (reply.hasBegun) return
      const [request, isNewest] = [this.latest, !this.waiting]
      this.unanswered = null
      if (this.waiting) this.ask(this.waiting)
      this.receive(reply, request, isNewest)
    }
    port.postMessage({shared: this.shared})
  }

  sendAgain() {
    const request = this.waiting ?? this.unanswered
    this.unanswered = null
    if (request) this.ask(request)
  }

  ask(request) {
    this.waiting = this.unanswered && request
    this.timer ??= setTimeout(() => this.restart(), PATIENCE_MILLISECONDS)
    if (this.waiting) return
    this.unanswered = this.latest = request
    this.port.postMessage({...request, id: ++this.sent})
  }

  restart() {
    this.timer = null
    if (!this.port.terminate || !this.hasAnswered) return
    // A fit that the newest request needs too is worth waiting for.
    if (this.begun && fitKeyOf(this.begun) === fitKeyOf(this.waiting ?? this.latest)) return
    this.port.terminate()
    this.hasAnswered = false
    this.start()
    this.sendAgain()
  }
}
