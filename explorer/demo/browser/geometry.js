// Boxes are {left, right, bottom, top}. Paths and sets of places are flat: x, y, x, y, ...
export const widthOf = (box) => box.right - box.left
export const heightOf = (box) => box.top - box.bottom
export const middleOf = (box) => [(box.left + box.right) / 2, (box.bottom + box.top) / 2]
export const boxOf = ([left, right, bottom, top]) => ({left, right, bottom, top})
export const edgesOf = (box) => [box.left, box.right, box.bottom, box.top]
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high)

export const centredOn = ([x, y], width, height) =>
  boxOf([x - width / 2, x + width / 2, y - height / 2, y + height / 2])

export const holds = (box, x, y) =>
  x >= box.left && x <= box.right && y >= box.bottom && y <= box.top

// Return the box grown to a frame's shape, so that both axes have equal units.
export function grownToShape(box, width, height) {
  const pixel = Math.max(widthOf(box) / width, heightOf(box) / height)
  return centredOn(middleOf(box), pixel * width, pixel * height)
}

export function overlap(one, other) {
  const box = boxOf(
    edgesOf(one).map((edge, k) => Math[k % 2 ? "min" : "max"](edge, edgesOf(other)[k])),
  )
  return widthOf(box) > 0 && heightOf(box) > 0 ? box : null
}

// Return the box shifted to lie inside the other box, or centred on that box if it is too large.
export function movedInto(box, other) {
  const middle = [widthOf, heightOf].map((sideOf, axis) => {
    const [play, centre] = [Math.max(0, sideOf(other) - sideOf(box)) / 2, middleOf(other)[axis]]
    return clamp(middleOf(box)[axis], centre - play, centre + play)
  })
  return centredOn(middle, widthOf(box), heightOf(box))
}

export const scaledBox = (box, factor) =>
  centredOn(middleOf(box), factor * widthOf(box), factor * heightOf(box))

export const placeIn = (box, across, up) => [
  box.left + across * widthOf(box),
  box.bottom + up * heightOf(box),
]

// Return the smallest box that holds these points. A point on a line has y = 0.
export function boundsOf(points) {
  const along = (axis) => points.map((point) => point[axis] ?? 0)
  return boxOf([0, 1].flatMap((axis) => [Math.min(...along(axis)), Math.max(...along(axis))]))
}

// Return the index of the point that is nearest to a place, or -1 if there are no points.
export function nearestTo([x, y = 0], points) {
  const distances = points.map((point) => Math.hypot(point[0] - x, (point[1] ?? 0) - y))
  return distances.indexOf(Math.min(...distances))
}

// Return `count` evenly spaced numbers, including both ends.
export const evenlySpaced = (low, high, count) =>
  Array.from({length: count}, (_, k) => low + ((high - low) * k) / (count - 1))

export function outlineOf({left, right, bottom, top}) {
  return [left, bottom, right, bottom, right, top, left, top, left, bottom]
}

// Return the closed convex hull of points as an anticlockwise path, by Andrew's monotone chain.
export function hullOf(unsorted) {
  const points = [...unsorted].sort((a, b) => a[0] - b[0] || a[1] - b[1])
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
  const half = (sorted) => {
    const chain = []
    for (const point of sorted) {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop()
      chain.push(point)
    }
    return chain
  }
  return [...half(points), ...half([...points].reverse()).slice(1)].flat()
}

// Return a function that interpolates a table which spans the box, from 6 × 6 of its entries.
export function tabulated(table, box) {
  const [ORDER, side] = [6, table.shape[0]]
  const DIVISORS = [-120, 24, -12, 12, -24, 120]
  const [across, up] = [new Float64Array(ORDER), new Float64Array(ORDER)]
  const weigh = (share, weights) => {
    const first = clamp(Math.floor(share * (side - 1)) - 2, 0, side - ORDER)
    const at = share * (side - 1) - first
    for (let k = 0; k < ORDER; k++) {
      weights[k] = 1 / DIVISORS[k]
      for (let other = 0; other < ORDER; other++) if (other !== k) weights[k] *= at - other
    }
    return first
  }
  return (x, y) => {
    const column = weigh((x - box.left) / widthOf(box), across)
    const row = weigh((y - box.bottom) / heightOf(box), up)
    let sum = 0
    for (let j = 0; j < ORDER; j++) {
      for (let k = 0; k < ORDER; k++)
        sum += up[j] * across[k] * table[(row + j) * side + column + k]
    }
    return sum
  }
}
