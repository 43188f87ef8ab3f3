// The pieces of a curve that are in view. Each has one colour in all the pictures and the table.
import {indicesBelow, sumOf} from "../engine/shared/lists.js"

export const MOST_NODES_TOLD_APART = 60
const LEAST_WEIGHT_IN_VIEW = 0.002

// Return {piece, nodes, colour} from left to right. Levels, and too many pieces, give no entries.
export function piecesInOrder(scene) {
  const {surface, nodes, styles} = scene
  const {left, right} = scene.windowOf(Object.keys(scene.request.rooms)[0]).box
  const inView = nodes.points.filter(([x]) => x >= left && x <= right)
  if (!surface.piecesAreLocal || inView.length > MOST_NODES_TOLD_APART) return []
  const heavyAt = (point) => {
    const {pieces, weights} = surface.probe(point)
    return pieces.filter((_, k) => weights[k] > LEAST_WEIGHT_IN_VIEW && k < styles.ACCENTS.length)
  }
  const chosen =
    nodes.points.length > MOST_NODES_TOLD_APART
      ? [...new Set([...inView, [left], [right]].flatMap(heavyAt))]
      : indicesBelow(surface.pieceCount)
  const middleOfPiece = ({nodes: own}) => sumOf(scene.placesOf(own).flat()) / own.length
  return chosen
    .map((piece) => ({piece, nodes: surface.pieceNodes(piece)}))
    .sort((one, other) => middleOfPiece(one) - middleOfPiece(other))
    .map((each, rank) => ({...each, colour: styles.ACCENTS[rank % styles.ACCENTS.length]}))
}

// Return what `piecesInOrder` does, with each piece's weights and local values on the grid.
export const piecesOnGrid = (scene, {xs, key}) =>
  scene.fitted.keep(["pieces", key], function* () {
    const [{surface, fitted}, pieces] = [scene, piecesInOrder(scene)]
    for (const each of pieces) {
      each.weights = surface.weightRaster(each.piece, xs).map((weight) => weight || 0)
      each.localValues = xs.map((x) => fitted.inOwnUnit(surface.local(each.piece, [x])))
      yield
    }
    return pieces
  })
