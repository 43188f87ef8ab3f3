// The rasters that packing.py wrote, in the shape that Bokeh's image glyph takes.
export default (rasters) =>
  rasters.map((bytes) => {
    if (bytes.unpacked) return bytes.unpacked
    const [HEADER, OFF_THE_SCALE] = [32, 2 ** 27]
    const [rows, columns, unit, offset] = new Float64Array(
      Uint8Array.from(bytes.subarray(0, HEADER)).buffer,
    )
    const cells = rows * columns
    const [values, counts] = [new Float64Array(cells), new Int32Array(columns)]
    for (let row = 0, cell = 0; row < rows; row++) {
      for (let column = 0, rise = 0; column < columns; column++, cell++) {
        let unsigned = 0
        for (
          let at = HEADER + cells + cell, shift = 0;
          at < bytes.length;
          at += cells, shift += 8
        ) {
          unsigned |= bytes[at] << shift
        }
        rise += (unsigned >>> 1) ^ -(unsigned & 1)
        counts[column] += rise
        const count = counts[column]
        const value = Math.abs(count) < OFF_THE_SCALE ? (count + offset) * unit : count * Infinity
        values[cell] = bytes[HEADER + cell] ? Number.NaN : value
      }
    }
    bytes.unpacked = Object.assign(values, {shape: [rows, columns], dimension: 2, unit})
    return values
  })
