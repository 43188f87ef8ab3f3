// Reads what archive.py wrote. Arrays become typed ones with a `shape`.
const KINDS = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint32: Uint32Array,
  uint8: Uint8Array,
}

export async function readArchive(base64) {
  const text = atob(base64)
  const packed = new Uint8Array(text.length)
  for (let k = 0; k < text.length; k++) packed[k] = text.charCodeAt(k)
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))
  const buffer = await new Response(stream).arrayBuffer()
  const length = new DataView(buffer).getUint32(0, true)
  const arrays = new Map()
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)), (_, value) => {
    if (!value?.$array) return value
    const [Kind, start, {shape}] = [KINDS[value.$array], 4 + length + value.at, value]
    const key = `${start} ${value.$array} ${shape}`
    if (!arrays.has(key)) {
      const [count, size] = [shape.reduce((all, side) => all * side), Kind.BYTES_PER_ELEMENT]
      const [stored, bytes] = [new Uint8Array(buffer, start), new Uint8Array(count * size)]
      for (let byte = 0; byte < size; byte++) {
        for (let k = 0; k < count; k++) bytes[k * size + byte] = stored[byte * count + k]
      }
      arrays.set(key, Object.assign(new Kind(bytes.buffer), {shape}))
    }
    return arrays.get(key)
  })
}
