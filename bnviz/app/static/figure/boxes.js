// A node as a box: its name over a thin bar of its beliefs, the likeliest state too, or a card with a row for each.

import { BAR, HEAD, NUMBER, ROW } from "./detail.js";
import { clamp } from "./frame.js";
import { rect } from "./svg.js";

/**
 * @typedef {import("./picture.js").Picture} Picture
 * @typedef {import("./picture.js").Node} Node
 */

/**
 * @param {Picture} picture
 * @param {Node} node
 * @param {{node?: number, state?: number}} [asked]
 */
export function drawBox(picture, node, asked) {
  const { colours, zoom, type, detail } = picture;
  const [left, top, width, height] = [node.x - node.half[0], node.y - node.half[1], 2 * node.half[0], 2 * node.half[1]];
  const head = detail === "bars" ? height - 5 * zoom : (detail === "cards" ? HEAD : 14.5) * zoom;
  const outline = picture.scene.outlines[node.place];
  picture.addTarget(node, { box: [left, top, left + width, top + (detail === "cards" ? head : height)] });
  return [
    rect(left, top, width, height, `rx="3" fill="${colours.card}"`),
    rect(left, top, width, head, `rx="3" fill="${node.evidence ? colours.observed : colours.head}"`),
    (node.evidence && !picture.scene.sample) || !node.heat
      ? ""
      : rect(left, top, width, head, `rx="3" fill="${colours.heat}" opacity="${0.55 * node.heat}"`),
    type.title(node.x, top + head / 2, node.title, width - 3),
    detail === "cards" ? rows(picture, node, top + head + zoom, asked) : summary(picture, node, top + head),
    rect(
      left,
      top,
      width,
      height,
      `class="bnviz-box" rx="3" fill="none" stroke="${outline ? picture.colour(outline) : colours.rim}" stroke-width="${outline ? 2.5 : 0.8}"`,
    ),
    node.weighed ? rect(left - 3, top - 3, 6, 6, `fill="${colours.likelihood}"`) : "",
  ].join("");
}

/**
 * One stacked bar with the likeliest state in colour, under that state's name and number where they fit.
 * @param {Picture} picture
 * @param {Node} node
 * @param {number} top
 */
function summary(picture, node, top) {
  const { scene, colours, zoom, type } = picture;
  const [left, width, bottom] = [node.x - node.half[0], 2 * node.half[0], node.y + node.half[1]];
  const [best] = picture.listed(node, 1, scene.beliefs);
  if (scene.beliefs[node.first + best] < 0) return "";
  picture.barDrawers.push((shapes, beliefs) => {
    let x = left + 2;
    for (const state of node.states.keys()) {
      const length = (width - 4) * Math.max(beliefs[node.first + state], 0);
      const colour = state !== best ? colours.faint : node.evidence === "hard" ? colours.square : colours.belief;
      if (length > 0.3)
        shapes.box(`fill="${colour}"`, x, bottom - 4.6 * zoom, length - (length > 2 ? 0.8 : 0), 3.4 * zoom);
      x += length;
    }
  });
  if (picture.detail === "bars") return "";
  const [label, middle] = [
    node.evidence === "hard" && !scene.sample ? "" : scene.labels[node.first + best],
    top + 7.5 * zoom,
  ];
  const name = type.fitted(node.states[best], width - 8 - type.width(label));
  return type.text(left + 3, middle, name, "start") + type.text(left + width - 3, middle, label, "end");
}

/**
 * The name, the number and the bar each have a column, so that no mark covers a digit.
 * @param {Picture} picture
 * @param {Node} node
 * @param {number} top
 * @param {{node?: number, state?: number}} [asked]
 */
function rows(picture, node, top, asked) {
  const { scene, colours, zoom, type } = picture;
  const [left, width, hard] = [node.x - node.half[0], 2 * node.half[0], node.evidence === "hard"];
  const room = node.y + node.half[1] - top - zoom;
  const count = Math.round(room / (ROW * zoom));
  const [row, listed] = [room / count, picture.listed(node, count < node.states.length ? count - 1 : count)];
  const number = Math.max(NUMBER * zoom, type.width(">99.9%") + 2);
  const names = Math.min(
    Math.max(...listed.map((state) => type.width(node.states[state]))) + 0.1,
    width - number - BAR * zoom,
  );
  const start = left + 7 + names + number;
  const length = left + width - 4 - start;
  const along = (/** @type {number} */ value) => start + length * clamp(value, 0, 1);
  const lines = listed.map((state, k) => {
    const [at, upper] = [node.first + state, top + k * row];
    picture.targets.push({
      box: [left, upper, left + width, upper + row],
      node: node.id,
      state,
      tip: stateTip(scene, node, state),
    });
    picture.barDrawers.push((shapes, beliefs) => {
      const [belief, margin] = [beliefs[at], scene.margins?.[at] ?? 0];
      shapes.box(`fill="${hard ? colours.square : colours.bar}"`, start, upper + 2, length * belief, row - 4);
      shapes.box(
        `fill="${colours.belief}"`,
        along(belief - margin),
        upper + row / 2 - 1.5,
        along(belief + margin) - along(belief - margin),
        3,
      );
      if (scene.exact && !hard)
        shapes.box(`fill="${colours.exact}"`, along(scene.exact[at]) - 0.8, upper + 1, 1.6, row - 2);
    });
    const isAsked = asked?.node === node.id && asked.state === state;
    return [
      isAsked ? rect(left + 1, upper, width - 2, row, `class="bnviz-asked" fill="${colours.observed}"`) : "",
      type.text(left + 4, upper + row / 2, type.fitted(node.states[state], names), "start"),
      type.text(start - 3, upper + row / 2, scene.labels[at], "end"),
      rect(start, upper + 2, length, row - 4, `fill="${colours.head}" opacity="0.6"`),
    ].join("");
  });
  const hidden = node.states.length - listed.length;
  if (!hidden) return lines.join("");
  // The row that counts the hidden states selects the node, whose own card lists them all.
  picture.addTarget(node, { box: [left, top + (count - 1) * row, left + width, top + count * row] });
  return (
    lines.join("") +
    type.text(left + 4, top + (count - 0.5) * row, `${hidden} more`, "start", `fill="${colours.muted}"`)
  );
}

/**
 * @param {import("./detail.js").Scene} scene
 * @param {Node} node
 * @param {number} state
 */
function stateTip({ beliefs, margins, exact, estimated, sample }, node, state) {
  const [at, name] = [node.first + state, `${node.title} = ${node.states[state]}`];
  if (sample || node.evidence === "hard" || beliefs[at] < 0) return name;
  const margin = margins?.[at] ? String(Number(margins[at].toPrecision(2))) : "";
  const estimate =
    margin && !beliefs[at] ? `never drawn; below ${margin}` : `estimate ${beliefs[at]}${margin && ` ± ${margin}`}`;
  return [name, estimated ? estimate : `exact ${beliefs[at]}`, ...(exact ? [`exact ${exact[at]}`] : [])].join("\n");
}
