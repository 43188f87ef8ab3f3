// A binary heap: a queue that always hands out the item with the least key.
// Each entry's key is no greater than the keys of its two children, at 2 i + 1 and 2 i + 2.
export class Heap {
  keys = []
  items = []

  get size() {
    return this.keys.length
  }

  get leastKey() {
    return this.keys[0]
  }

  push(key, item) {
    const {keys, items} = this
    let place = keys.length
    while (place > 0) {
      const parent = (place - 1) >> 1
      if (keys[parent] <= key) break
      keys[place] = keys[parent]
      items[place] = items[parent]
      place = parent
    }
    keys[place] = key
    items[place] = item
  }

  pop() {
    const {keys, items} = this
    const least = items[0]
    // The last entry takes the place of the first, and sinks until the order is restored.
    const key = keys.pop()
    const item = items.pop()
    if (keys.length === 0) return least
    let place = 0
    for (let child = 1; child < keys.length; child = 2 * place + 1) {
      if (child + 1 < keys.length && keys[child + 1] < keys[child]) child++
      if (key <= keys[child]) break
      keys[place] = keys[child]
      items[place] = items[child]
      place = child
    }
    keys[place] = key
    items[place] = item
    return least
  }
}
