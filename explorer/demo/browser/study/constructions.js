// The processes that built a surface. Each has a title, a number of steps, and a sketch per step.
import {number} from "../../../web/numbers.js"
import {MOST_NODES_IN_A_CELL} from "../engine/shared/patches.js"
import {countOf, withCommas} from "../engine/shared/refusal.js"
import {usualSize} from "../ranges.js"
import {boxWithin, cellShapes, Shape} from "./sketches.js"

export const superscript = (value) =>
  `${value}`.replace(/[\d.]/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "·")

export function constructionsOf(scene) {
  const {surface, settings} = scene
  if (surface.levels) return [addingLevels(scene)]
  if (surface.halvings) return [splittingIntoPatches(scene)]
  if (!surface.candidates) return []
  return [pickingLejaPoints(scene), ...(settings.algorithm === 2 ? [coveringTheNodes(scene)] : [])]
}

function pickingLejaPoints({surface, piece, isLine}) {
  const [tuple, candidates] = [surface.pieceNodes(piece), surface.candidates(piece)]
  const frame = (step) => {
    const shapes = [
      Shape.marks("detail", "candidates", candidates),
      Shape.marks("selected", "picked so far", tuple.slice(0, step + 1), true),
    ]
    const term = surface.powers[step]
      .flatMap((power, axis) => (power ? ["xy"[axis] + (power > 1 ? superscript(power) : "")] : []))
      .join(" ")
    const rule = isLine
      ? "whose distances to the earlier picks have the largest product"
      : `where a polynomial through the earlier picks predicts ${term} worst`
    const caption = step
      ? `Pick ${step + 1} lets the polynomial have a term in ${term}. It is the candidate ${rule}.`
      : "Pick 1 is always the seed, the node that the tuple is built around. The tuple needs " +
        `${tuple.length} of these ${candidates.length} candidates.`
    if (step < tuple.length - 1) return {caption, shapes}
    return {
      caption: `${caption} The tuple is now complete.`,
      shapes: [Shape.outlines("selected", "the finished tuple", [tuple]), ...shapes],
    }
  }
  return {title: "Picking the Leja points", steps: tuple.length, frame, isLocal: true}
}

function coveringTheNodes({surface: {tuples}, nodes}) {
  const frame = (step) => {
    const covered = [...new Set(tuples.slice(0, step + 1).flatMap((tuple) => [...tuple]))]
    return {
      caption:
        `After ${countOf(step + 1, "tuple")}, ${withCommas(covered.length)} of the ` +
        `${withCommas(nodes.points.length)} nodes are covered, which means that they are in a ` +
        "tuple. Each new tuple starts from a seed that was not yet covered.",
      shapes: [
        Shape.outlines("context", "earlier tuples", tuples.slice(0, step)),
        Shape.marks("detail", "covered nodes", covered),
        Shape.outlines("selected", "the new tuple", [tuples[step]]),
        Shape.marks("selected", "seed of the new tuple", [tuples[step][0]]),
      ],
    }
  }
  return {title: "Covering the nodes", steps: tuples.length, frame}
}

function addingLevels({surface, node, nodes}) {
  const limit = usualSize(surface.residualsAfter(-1), 1)
  const frame = (level) => {
    const [residuals, reach] = [surface.residualsAfter(level), surface.scale(level)]
    const largest = Math.max(...residuals.map(Math.abs))
    return {
      caption:
        `After ${countOf(level + 1, "level")}, the largest residual (what is still missing at a ` +
        `node) is ${number(largest)}. The newest level spreads each residual over a distance ` +
        `of ${number(reach)}.`,
      shapes: [
        Shape.values("residual", residuals, limit),
        Shape.boxes("selected", "reach of one node", [boxWithin(nodes.points[node], reach)]),
      ],
      surface: surface.partialSum(level),
    }
  }
  return {title: "Adding the levels", steps: surface.pieceCount, frame}
}

function splittingIntoPatches({surface, piece}) {
  const [cells, members] = [surface.halvings(piece), surface.pieceNodes(piece)]
  const frame = (step) => {
    if (step === cells.length) {
      return {
        caption:
          `The finished patch has ${countOf(members.length, "node")}: those in the cell and its ` +
          "margin and, if there is room, the next nearest to its centre.",
        shapes: [
          ...cellShapes(cells.at(-1)),
          Shape.marks("selected", "the patch's nodes", members),
        ],
      }
    }
    const {inside} = cells[step]
    const verdict =
      step < cells.length - 1
        ? `That is more than ${MOST_NODES_IN_A_CELL}, so the cell is cut in half.`
        : "That is few enough for a patch."
    return {
      caption: `This cell and its margin hold ${countOf(inside.length, "node")}. ${verdict}`,
      shapes: [...cellShapes(cells[step]), Shape.marks("detail", "nodes inside", inside)],
    }
  }
  return {title: "Splitting the region into patches", steps: cells.length + 1, frame}
}
