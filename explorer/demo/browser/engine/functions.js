// The test functions on the unit square: Franke's six, three more, and any formula.
import {termPowers} from "./shared/polynomials.js"

// On a line, a built-in function is its cross-section at this y, which crosses both hills of F1.
const CROSS_SECTION_Y = 0.3
// A central difference with this step balances its own error against round-off error.
const DIFFERENCE_STEP = 1e-6

const squareFromMiddle = (x, y) => (x - 0.5) ** 2 + (y - 0.5) ** 2

const BUILT_IN_FUNCTIONS = {
  // The second term is linear in y. Some papers print it squared, but compute it like this.
  f1: (x, y) =>
    0.75 * Math.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4) +
    0.75 * Math.exp(-((9 * x + 1) ** 2 / 49 + (9 * y + 1) / 10)) +
    0.5 * Math.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4) -
    0.2 * Math.exp(-((9 * x - 4) ** 2 + (9 * y - 7) ** 2)),
  f2: (x, y) => (Math.tanh(9 * (y - x)) + 1) / 9,
  f3: (x, y) => (1.25 + Math.cos(5.4 * y)) / (6 + 6 * (3 * x - 1) ** 2),
  f4: (x, y) => Math.exp((-81 / 16) * squareFromMiddle(x, y)) / 3,
  f5: (x, y) => Math.exp((-81 / 4) * squareFromMiddle(x, y)) / 3,
  f6: (x, y) => Math.sqrt(64 - 81 * squareFromMiddle(x, y)) / 9 - 0.5,
  step: (x, y) => (x + 0.4 * y > 0.7 ? 1 : 0),
  cone: (x, y) => Math.max(1 - Math.sqrt(squareFromMiddle(x, y)) / 0.4, 0),
}

const FORMULA_OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  exp: Math.exp,
  log: Math.log,
  log10: Math.log10,
  sqrt: Math.sqrt,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  min: Math.min,
  max: Math.max,
}

// Return {value(point), gradient(point)} for a built-in function's key or a formula's syntax tree.
// A point is [x] or [x, y]. `degree` is the degree of the function "polynomial".
export function testFunction(keyOrTree, degree = 2) {
  const value = valueFunction(keyOrTree, degree)
  const gradient = (point) => point.map((_, axis) => slopeAlong(value, point, axis))
  return {value, gradient}
}

function valueFunction(keyOrTree, degree) {
  if (Array.isArray(keyOrTree)) return formulaFunction(keyOrTree)
  if (keyOrTree === "polynomial") return fullPolynomial(degree)
  if (!Object.hasOwn(BUILT_IN_FUNCTIONS, keyOrTree)) {
    throw new Error(`There is no test function ${keyOrTree}.`)
  }
  return ([x, y = CROSS_SECTION_Y]) => BUILT_IN_FUNCTIONS[keyOrTree](x, y)
}

// Sum every term up to the degree, with fixed coefficients that are never small.
function fullPolynomial(degree) {
  const termsIn = (dimensions) =>
    termPowers(degree, dimensions).map(([ofX, ofY]) => {
      const wave = Math.cos(2.4 * ofX + 4.1 * ofY)
      return {ofX, ofY, factor: (Math.sign(wave) + wave) / 2 / (1 + ofX + ofY)}
    })
  const terms = {1: termsIn(1), 2: termsIn(2)}
  return (point) => {
    const [u, v = 0] = point.map((at) => 2 * at - 1)
    let sum = 0
    for (const {ofX, ofY, factor} of terms[point.length]) sum += factor * u ** ofX * v ** ofY
    return sum
  }
}

// A syntax tree is [head, ...arguments]. Its head is a number, a coordinate or an operation, and
// each argument is a tree again. So ["*", [2], ["sin", ["x"]]] stands for 2 sin x.
function formulaFunction([head, ...branches]) {
  if (typeof head === "number") return () => head
  if (head === "x") return (point) => point[0]
  if (head === "y") return (point) => point[1]
  if (!Object.hasOwn(FORMULA_OPERATIONS, head)) throw new Error(`A formula cannot hold ${head}.`)
  const operation = FORMULA_OPERATIONS[head]
  const [first, second] = branches.map(formulaFunction)
  if (second === undefined) return (point) => operation(first(point))
  return (point) => operation(first(point), second(point))
}

function slopeAlong(value, point, axis) {
  const shifted = (steps) =>
    value(point.map((at, k) => (k === axis ? at + steps * DIFFERENCE_STEP : at)))
  const forwards = (shifted(1) - shifted(0)) / DIFFERENCE_STEP
  const backwards = (shifted(0) - shifted(-1)) / DIFFERENCE_STEP
  // Beside a jump, or at the edge of a formula's domain, only one side gives a sensible slope.
  const isJump =
    Math.abs(forwards - backwards) * DIFFERENCE_STEP > 1e-3 * (1 + Math.abs(shifted(0)))
  if (Number.isNaN(forwards)) return backwards
  if (Number.isNaN(backwards)) return forwards
  if (isJump) return Math.abs(forwards) < Math.abs(backwards) ? forwards : backwards
  return (forwards + backwards) / 2
}
