// Linear algebra. A matrix is an array of rows, and each row is a Float64Array.

export function zeroMatrix(rows, columns) {
  const entries = new Float64Array(rows * columns)
  const matrix = []
  for (let row = 0; row < rows; row++) {
    matrix.push(entries.subarray(row * columns, (row + 1) * columns))
  }
  return matrix
}

// Return the sum of the products of the first `count` entries of two vectors.
export function dotProduct(one, other, count = one.length) {
  let sum = 0
  for (let k = 0; k < count; k++) sum += one[k] * other[k]
  return sum
}

// Solve U x = b, where U is upper triangular and b is the column that follows U in `rows`.
export function backSubstitute(rows) {
  const size = rows.length
  const solution = new Float64Array(size)
  for (let row = size - 1; row >= 0; row--) {
    const entries = rows[row]
    let rest = entries[size]
    for (let column = row + 1; column < size; column++) rest -= entries[column] * solution[column]
    solution[row] = rest / entries[row]
  }
  return solution
}

// Overwrite the lower triangle of a symmetric matrix C with its Cholesky factor L, where C = L Lᵀ.
// Round-off error can make a squared pivot negative, so it is kept at `leastSquare` or above.
export function cholesky(matrix, leastSquare) {
  for (let row = 0; row < matrix.length; row++) {
    const entries = matrix[row]
    for (let column = 0; column < row; column++) {
      const above = matrix[column]
      entries[column] = (entries[column] - dotProduct(entries, above, column)) / above[column]
    }
    const square = entries[row] - dotProduct(entries, entries, row)
    entries[row] = Math.sqrt(Math.max(square, leastSquare))
  }
}

// Overwrite b with the solution of L x = b, where L is lower triangular, and return it.
export function solveLower(lower, b) {
  for (let row = 0; row < b.length; row++) {
    b[row] = (b[row] - dotProduct(lower[row], b, row)) / lower[row][row]
  }
  return b
}

// Overwrite b with the solution of Lᵀ x = b, where L is lower triangular, and return it.
export function solveTransposed(lower, b) {
  for (let row = b.length - 1; row >= 0; row--) {
    b[row] /= lower[row][row]
    for (let column = 0; column < row; column++) b[column] -= lower[row][column] * b[row]
  }
  return b
}

// A least-squares problem that takes one equation at a time. Givens rotations fold each equation
// into a triangular system, which is the R of a QR factorisation.
export class LeastSquares {
  constructor(unknowns) {
    this.rows = zeroMatrix(unknowns, unknowns + 1)
  }

  // An equation is the factors of the unknowns, and then its right side. It is overwritten.
  add(equation) {
    for (let pivot = 0; pivot < this.rows.length; pivot++) {
      const row = this.rows[pivot]
      const length = Math.sqrt(row[pivot] ** 2 + equation[pivot] ** 2)
      if (equation[pivot] === 0 || length === 0) continue
      const cosine = row[pivot] / length
      const sine = equation[pivot] / length
      row[pivot] = length
      for (let column = pivot + 1; column < row.length; column++) {
        const above = row[column]
        row[column] = cosine * above + sine * equation[column]
        equation[column] = cosine * equation[column] - sine * above
      }
    }
  }

  // A pivot near zero means that the equations leave some combination of the unknowns open.
  get leastPivot() {
    return Math.min(...this.rows.map((row, pivot) => Math.abs(row[pivot])))
  }

  solve() {
    return backSubstitute(this.rows)
  }
}
