// Reads two or three columns of numbers, as a spreadsheet or a small CSV file gives them.

const USE_THE_DASHBOARD = "The dashboard reads larger and more complicated files."
const DECIMAL_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i
// "1,234" is a thousand and more in some countries, and little more than one in others.
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/

// An error whose message is for the reader. `line` counts from 1, and may be null.
export class PasteProblem extends Error {
  constructor(message, line = null) {
    super(message)
    this.line = line
  }
}

// Return {rows, names}, or throw a PasteProblem.
export function readPasted(text, mostRows) {
  const lines = text
    .split(/\r\n|\r|\n/)
    .map((content, k) => ({content: content.replace(/^\uFEFF/, ""), line: k + 1}))
    .filter(({content}) => /[^\s,;]/.test(content) && !/^\s*#/.test(content))
  if (lines.length === 0) {
    throw new PasteProblem("There is nothing to read yet. Paste two or three columns of numbers.")
  }
  const separator = separatorOf(lines)
  const table = lines.map(({content, line}) => ({cells: cellsOf(content, separator), line}))
  // The values' name may be a number, such as a year. The coordinates' names may not.
  const isName = (cell) => Number.isNaN(numberInCell(cell))
  const hasHeader = table[0].cells.slice(0, -1).every(isName)
  const body = table.slice(hasHeader ? 1 : 0)
  const width = table[0].cells.length
  if (width < 2 || width > 3) {
    throw new PasteProblem(
      `Line ${table[0].line} has ${columnCount(width)}. This page takes 2 columns (x, value) or ` +
        `3 columns (x, y, value). ${width > 3 ? USE_THE_DASHBOARD : ""}`,
      table[0].line,
    )
  }
  if (body.length === 0) {
    const {line} = table[0]
    throw new PasteProblem(`Line ${line} holds names, but no numbers follow it.`, line)
  }
  if (body.length > mostRows) {
    const [count, most] = [body.length, mostRows].map((each) => each.toLocaleString("en"))
    throw new PasteProblem(
      `There are ${count} points, and this page fits at most ${most}. Line ` +
        `${body[mostRows].line} is the first that is too many. ${USE_THE_DASHBOARD}`,
      body[mostRows].line,
    )
  }
  const rows = body.map((each) => numbersOfLine(each, width, table[0].line))
  refuseAmbiguousCommas(body, width)
  refuseRepeats(rows, body)
  const usual = [..."xy".slice(0, width - 1), "value"]
  const given = hasHeader ? table[0].cells : []
  return {rows, names: usual.map((name, k) => given[k]?.replaceAll(";", ",").slice(0, 60) || name)}
}

// Most lines decide, because names or a faulty line may hold any character.
function separatorOf(lines) {
  const guesses = lines.map(({content}) => {
    const found = ["\t", ";"].find((each) => content.includes(each))
    const hasSpacesBetweenNumbers = /\d +[-+\d.]/.test(content)
    return found ?? (content.includes(",") && !hasSpacesBetweenNumbers ? "," : " ")
  })
  const votesFor = (separator) => guesses.filter((each) => each === separator).length
  return ["\t", ";", ",", " "].sort((one, other) => votesFor(other) - votesFor(one))[0]
}

function cellsOf(content, separator) {
  const cells = [""]
  let isQuoted = false
  for (const character of separator === " " ? content.trim().replace(/\s+/g, " ") : content) {
    if (character === '"') isQuoted = !isQuoted
    else if (character === separator && !isQuoted) cells.push("")
    else cells[cells.length - 1] += character
  }
  while (cells.length > 1 && !cells.at(-1).trim()) cells.pop()
  return cells.map((cell) => cell.trim())
}

function numberInCell(cell) {
  const plain = cell.replace("−", "-").replace(",", ".")
  return DECIMAL_NUMBER.test(plain) && Math.abs(plain) < 1e100 ? Number(plain) : Number.NaN
}

const columnCount = (count) => `${count} column${count === 1 ? "" : "s"}`

function numbersOfLine({cells, line}, width, firstLine) {
  if (cells.length !== width) {
    throw new PasteProblem(
      `Line ${line} has ${columnCount(cells.length)}, but line ${firstLine} has ${width}. ` +
        "Correct that line, or delete it.",
      line,
    )
  }
  const row = cells.map(numberInCell)
  const column = row.findIndex(Number.isNaN)
  if (column < 0) return row
  const fault = cells[column] ? `“${cells[column].slice(0, 40)}” is not a number` : "is empty"
  const where = `In line ${line}, ${cells[column] ? "" : `column ${column + 1} `}`
  throw new PasteProblem(`${where}${fault}. Correct that line, or delete it.`, line)
}

function refuseAmbiguousCommas(body, width) {
  for (let column = 0; column < width; column++) {
    const withComma = body.filter(({cells}) => cells[column].includes(","))
    if (withComma.length && withComma.every(({cells}) => MAYBE_THOUSANDS.test(cells[column]))) {
      const {cells, line} = withComma[0]
      throw new PasteProblem(
        `In line ${line}, the comma in “${cells[column]}” could mark thousands or decimals. ` +
          "Write decimals with a point, and thousands without a comma.",
        line,
      )
    }
  }
}

function refuseRepeats(rows, body) {
  const lineAt = new Map()
  rows.forEach((row, k) => {
    const [place, {line}] = [row.slice(0, -1).join(), body[k]]
    if (lineAt.has(place)) {
      throw new PasteProblem(
        `Lines ${lineAt.get(place)} and ${line} put two nodes at the same place. Delete one of ` +
          "them, or use the dashboard, which can average them.",
        line,
      )
    }
    lineAt.set(place, line)
  })
}
