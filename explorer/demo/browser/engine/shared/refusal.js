// An error that says why the data cannot be fitted, in a sentence that a page can show as it is.
// A `remedy` is {label, parameters}: a change of the parameters with which the fit may succeed.
export class Refusal extends Error {
  constructor(message, remedy = null) {
    super(message)
    this.name = "Refusal"
    this.remedy = remedy
  }
}

// Write a count with commas between the thousands, as the Python engine's sentences do.
export function withCommas(count) {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",")
}

// Write a count with its noun, as in "1 node" and "1,200 nodes".
export function countOf(count, noun) {
  return `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`
}
