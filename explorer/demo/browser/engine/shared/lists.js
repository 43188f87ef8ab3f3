// Small helpers for lists of numbers.

// Return the list 0, 1, ..., count - 1.
export function indicesBelow(count) {
  const indices = []
  for (let index = 0; index < count; index++) indices.push(index)
  return indices
}

export function sumOf(numbers) {
  let sum = 0
  for (const each of numbers) sum += each
  return sum
}

export function leastOf(numbers) {
  let least = Infinity
  for (const each of numbers) if (each < least) least = each
  return least
}

export function greatestOf(numbers) {
  let greatest = -Infinity
  for (const each of numbers) if (each > greatest) greatest = each
  return greatest
}

// Return the position of the greatest number. Of equal numbers, the first wins.
export function indexOfGreatest(numbers) {
  return numbers.indexOf(greatestOf(numbers))
}

// Return the number below which a given share of the numbers lie. The share 0.5 gives the median.
export function quantileOf(numbers, share) {
  const sorted = Float64Array.from(numbers).sort()
  const position = share * (sorted.length - 1)
  const below = Math.floor(position)
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below])
}

// Drop each item whose set of nodes repeats the set of an earlier item.
export function withoutRepeats(items, nodesOf = (item) => item) {
  const seen = new Set()
  return items.filter((item) => {
    const key = Int32Array.from(nodesOf(item)).sort().join()
    if (seen.has(key)) return false
    seen.add(key)
    return true
  })
}
