// A picture's arcs. Each trace holds paths from centre to centre, with nulls between them.

import { clamp } from "./frame.js";
import { rounded, Shapes } from "./svg.js";

/**
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("./picture.js").Node} Node
 */

const MOST_BENT_AS_DOTS = 130; // nodes; among more dots, the detours round their absent boxes would only confuse

/**
 * The markup, the arcs that answer to the pointer, and the outlines of each node's arcs.
 * @param {Picture} picture
 */
export function drawArcs(picture) {
  const byCentre = new Map(picture.nodes.map((node) => [String(picture.scene.centres[node.place]), node]));
  const small = picture.detail === "dots";
  /** @type {import("./frame.js").Target[]} */
  const targets = [];
  /** @type {Map<number, string>} */
  const byNode = new Map();
  const layers = picture.traces.map(({ x, y, mode, line, marker, opacity = 1, meta }) => {
    const fade = `opacity="${Math.min(opacity, meta?.fades && small ? clamp(picture.spacing / 50, 0.4, 0.9) : 1)}"`;
    const shapes = new Shapes();
    if (mode === "markers") {
      const side = small ? 3 : marker.size;
      for (const [across, down] of x.map((/** @type {number} */ at, /** @type {number} */ k) =>
        picture.at([at, y[k]]),
      )) {
        shapes.box(`fill="${picture.colour(marker.color)}" ${fade}`, across - side / 2, down - side / 2, side, side);
      }
      return shapes;
    }
    const [colour, tip] = [picture.colour(line.color), marker?.size.find(Boolean) ?? 0];
    const head = small && meta?.fades ? Math.min(0.8 * tip, picture.spacing / 6) : 0.85 * tip;
    const dashes = line.dash === "dot" ? ' stroke-dasharray="2 3"' : "";
    const stroke = `fill="none" stroke="${colour}" stroke-width="${line.width * (small ? 0.8 : 1)}"${dashes} ${fade}`;
    for (const points of pathsOf(x, y)) {
      const ends = [points[0], points[points.length - 1]];
      const [from, to] = ends.map((point) => byCentre.get(String(point)));
      const whole = (small && picture.nodes.length > MOST_BENT_AS_DOTS ? ends : points).map((point) =>
        picture.at(point),
      );
      if ([0, 1].some((k) => whole.every((at) => at[k] < 0) || whole.every((at) => at[k] > picture.size[k]))) continue;
      const path = trimmed(trimmed(whole, to).reverse(), from).reverse();
      const outline = `M${path.map((point) => point.map(rounded)).join("L")}`;
      shapes.add(stroke, outline);
      if (head >= 3) shapes.add(`fill="${colour}" ${fade}`, arrowhead(path, head));
      for (const node of meta?.fades ? [from, to] : [])
        if (node) byNode.set(node.id, (byNode.get(node.id) ?? "") + outline);
      if (meta?.target) targets.push(...pointsAlong(path).map((point) => ({ ...meta.target, point })));
    }
    return shapes;
  });
  return { markup: layers.join(""), targets, byNode };
}

/**
 * @param {(number | null)[]} x
 * @param {number[]} y
 */
function* pathsOf(x, y) {
  /** @type {number[][]} */
  let points = [];
  for (const [k, across] of x.entries()) {
    if (across !== null) points.push([across, y[k]]);
    else {
      yield points;
      points = [];
    }
  }
}

/**
 * The path up to where it meets the rim of the node at its end.
 * @param {number[][]} path
 * @param {Node | undefined} node
 */
function trimmed(path, node) {
  if (!node) return path;
  const inside = (/** @type {number[]} */ [x, y]) =>
    Math.abs(x - node.x) <= node.half[0] + 0.8 && Math.abs(y - node.y) <= node.half[1] + 0.8;
  const last = path.findLastIndex((point) => !inside(point));
  if (last < 0 || last === path.length - 1) return path;
  let [outer, inner] = [path[last], path[last + 1]];
  for (let halving = 0; halving < 11; halving++) {
    const middle = [(outer[0] + inner[0]) / 2, (outer[1] + inner[1]) / 2];
    if (inside(middle)) inner = middle;
    else outer = middle;
  }
  return [...path.slice(0, last + 1), inner];
}

/**
 * @param {number[][]} path
 * @param {number} length
 */
function arrowhead(path, length) {
  const [x, y] = path[path.length - 1];
  const [a, b] = path.findLast(([across, down]) => Math.hypot(across - x, down - y) >= length) ?? path[0];
  const angle = Math.atan2(y - b, x - a);
  const corner = (/** @type {number} */ turn) =>
    `L${rounded(x - length * Math.cos(angle + turn))},${rounded(y - length * Math.sin(angle + turn))}`;
  return `M${rounded(x)},${rounded(y)}${corner(0.42)}${corner(-0.42)}z`;
}

/** @param {number[][]} path */
function pointsAlong(path) {
  return path.slice(1).flatMap(([x, y], k) => {
    const [a, b] = path[k];
    const steps = Math.min(Math.ceil(Math.hypot(x - a, y - b) / 6), 100);
    return Array.from({ length: steps }, (_, step) => [
      a + ((x - a) * (step + 0.5)) / steps,
      b + ((y - b) * (step + 0.5)) / steps,
    ]);
  });
}
