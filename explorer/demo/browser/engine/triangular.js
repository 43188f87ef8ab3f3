// Little's triangular Shepard method blends the planes L_t through triangles t of nodes:
//
//   S(x) = Σ w_t L_t(x) / Σ w_t,   L_t(x) = Σ λ_v(x) f_v,   w_t = Π |x - v|^(-mu),
//
// where v runs over the three corners of t, and λ_v are the barycentric coordinates.
import {Blend} from "./shared/blend.js"
import {Polynomial} from "./shared/polynomials.js"
import {Refusal} from "./shared/refusal.js"
import {compactTriangles, delaunayTriangles, doubledArea} from "./shared/triangles.js"

export function fitTriangular(nodes, parameters) {
  return blendOnTriangles(nodes, parameters, (triangle) => planeThrough(nodes, triangle))
}

export function blendOnTriangles(nodes, {mu = 2, triangulation = "delaunay"}, polynomialOn) {
  if (nodes.count < 3) {
    throw new Refusal("A triangle needs 3 nodes. Add nodes, or use classic Shepard.")
  }
  const triangulate = triangulation === "compact" ? compactTriangles : delaunayTriangles
  const {triangles, notes} = triangulate(nodes)
  const surface = new Blend(nodes, "triangle", triangles, triangles.map(polynomialOn), mu)
  surface.notes = notes
  return surface
}

// A corner's barycentric coordinate λ is the plane that is 1 at that corner and 0 at the other two.
// Return each λ as its value at the triangle's first corner, and its slopes along x and y.
export function barycentricPlanes(nodes, triangle) {
  const area = doubledArea(nodes, triangle)
  return [0, 1, 2].map((corner) => {
    const next = triangle[(corner + 1) % 3]
    const last = triangle[(corner + 2) % 3]
    return {
      start: corner === 0 ? 1 : 0,
      slopeX: (nodes.y[next] - nodes.y[last]) / area,
      slopeY: (nodes.x[last] - nodes.x[next]) / area,
    }
  })
}

// The λ add up to 1, so the first value can be taken out of the sum. That saves digits.
function planeThrough(nodes, triangle) {
  const first = triangle[0]
  let slopeX = 0
  let slopeY = 0
  barycentricPlanes(nodes, triangle).forEach((lambda, corner) => {
    const rise = nodes.values[triangle[corner]] - nodes.values[first]
    slopeX += lambda.slopeX * rise
    slopeY += lambda.slopeY * rise
  })
  return new Polynomial(1, [nodes.values[first], slopeY, slopeX], nodes.x[first], nodes.y[first])
}
