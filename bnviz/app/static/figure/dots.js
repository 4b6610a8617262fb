// Nodes as dots, where there is no room for their boxes, and names for those that matter most.

import { rect, rounded, Shapes } from "./svg.js";

/**
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("./picture.js").Node} Node
 */

const [MOST_NAMED_IN_A_CROWD, ROOMY] = [14, 75];
const LABEL_HEIGHT = 15;
const DIRECTIONS = [0, 4, 6, 2, 7, 1, 5, 3].map((eighth) => [
  Math.cos((eighth * Math.PI) / 4),
  Math.sin((eighth * Math.PI) / 4),
]);

// Among very small dots, a tint alone would be lost.
const radiusOf = (/** @type {Node} */ node) => Math.max(node.half[0], node.evidence ? 3.2 : 4.5 * Math.sqrt(node.heat));

/**
 * @param {Picture} picture
 * @param {Node[]} dots
 */
export function drawDots(picture, dots) {
  const [{ colours, scene }, plain, marks] = [picture, new Shapes(), new Shapes()];
  for (const node of dots) {
    const [{ x, y }, radius, outline] = [node, radiusOf(node), scene.outlines[node.place]];
    const rim = `stroke="${node.weighed ? colours.likelihood : colours.rim}" stroke-width="${node.weighed ? 1.2 : 0.6}"`;
    picture.addTarget(node, { point: [x, y] });
    if (node.evidence)
      marks.box(`fill="${colours.square}" stroke="${colours.ink}"`, x - radius, y - radius, 2 * radius, 2 * radius);
    else plain.circle(`fill="${scene.colouring ? colours.faint : colours.rim}" ${rim}`, x, y, radius);
    if (!node.evidence && node.heat > 0.02)
      marks.circle(`fill="${colours.heat}" opacity="${Math.ceil(node.heat * 20) / 20}"`, x, y, radius);
    if (outline) marks.circle(`fill="none" stroke="${picture.colour(outline)}" stroke-width="2"`, x, y, radius + 3);
  }
  return `${plain}${marks}`;
}

/**
 * Each name stands on a plate that a line ties to its dot, and covers no other name, and no dot that matters.
 * @param {Picture} picture
 * @param {Node[]} dots
 */
export function drawNames(picture, dots) {
  const { scene, colours, type, size } = picture;
  const leaders = scene.colouring?.leaders.map(([node]) => node) ?? [];
  const weight = (/** @type {Node} */ node) => {
    if (scene.outlines[node.place]) return node.place === scene.selected ? 4 : 3;
    return leaders.includes(node.id) ? 2 : node.evidence ? 0.6 : node.heat * Number(node.heat > 0.3);
  };
  const isRoomy = picture.spacing > ROOMY;
  const wanted = dots.filter((node) => isRoomy || weight(node)).sort((a, b) => weight(b) - weight(a));
  const boxOf = (/** @type {Node} */ node) => [
    node.x,
    node.y,
    ...(node.isDot ? Array(2).fill(radiusOf(node) + 1) : node.half),
  ];
  const [all, notable] = [picture.shown.map(boxOf), picture.shown.filter(weight).map(boxOf)];
  /** @type {number[][]} */
  const plates = [];
  const markup = wanted.slice(0, isRoomy ? 300 : 4 * MOST_NAMED_IN_A_CROWD).map((node) => {
    if (!isRoomy && plates.length >= 2 * MOST_NAMED_IN_A_CROWD && weight(node) < 3) return "";
    const words = type.fitted(node.title, 130 * picture.zoom);
    const half = [type.width(words) / 2 + 3, (LABEL_HEIGHT * picture.zoom) / 2];
    const places = (weight(node) ? [9, 18, 30, 44] : [7, 13]).flatMap((gap) =>
      DIRECTIONS.map((way) => {
        const tip = [node.x, node.y].map((at, k) => at + way[k] * (radiusOf(node) + gap));
        return {
          tip,
          centre: tip.map((at, k) => at + Math.round(way[k]) * (half[k] - Math.abs(Math.round(way[1 - k])) * 3)),
        };
      }),
    );
    const isClear = (/** @type {number[]} */ [x, y], /** @type {number[][]} */ boxes) =>
      boxes.every(([a, b, across, down]) => Math.abs(a - x) >= half[0] + across || Math.abs(b - y) >= half[1] + down);
    const free = places.filter(
      ({ centre }) => centre.every((at, k) => at >= half[k] && at <= size[k] - half[k]) && isClear(centre, plates),
    );
    const place =
      free.find(({ centre }) => isClear(centre, all)) ??
      (weight(node) > 1 ? free.find(({ centre }) => isClear(centre, notable)) : null);
    if (!place) return "";
    const [[x, y], [a, b]] = [place.centre, place.tip];
    plates.push(
      [x, y, half[0] + 1, half[1] + 1],
      [(node.x + a) / 2, (node.y + b) / 2, Math.abs(node.x - a) / 2, Math.abs(node.y - b) / 2],
    );
    picture.addTarget(node, { box: [x - half[0], y - half[1], x + half[0], y + half[1]] });
    const share = radiusOf(node) / Math.hypot(a - node.x, b - node.y);
    const line = `M${rounded(node.x + (a - node.x) * share)},${rounded(node.y + (b - node.y) * share)}L${rounded(a)},${rounded(b)}`;
    const plate = rect(
      x - half[0],
      y - half[1],
      2 * half[0],
      2 * half[1],
      `rx="3" fill="${node.evidence ? colours.observed : colours.card}" stroke="${colours.muted}" stroke-width="0.7"`,
    );
    return `<path d="${line}" stroke="${colours.ink}" stroke-width="1.3"/>${plate}${type.text(x, y, words, "middle")}`;
  });
  return markup.join("");
}
