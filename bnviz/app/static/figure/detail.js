// How much each node shows at a zoom. A node never outgrows its box in the layout, which is what keeps arcs off it.

import { TYPE } from "./frame.js";

/**
 * @typedef {object} Scene What figures/network.py puts into `layout.meta.graph`. Most lists go by a node's place.
 * @property {string} identity
 * @property {number[]} bounds
 * @property {number[][]} centres
 * @property {number[][]} sizes
 * @property {number[]} crowded
 * @property {number[]} nodes
 * @property {string[]} titles
 * @property {string[][]} states
 * @property {string[]} evidence
 * @property {string[]} outlines
 * @property {number[][]} likelihoods
 * @property {number | null} selected
 * @property {boolean} follow
 * @property {boolean} estimated
 * @property {number[]} beliefs These four go by state.
 * @property {string[]} labels
 * @property {number[] | null} margins
 * @property {number[] | null} exact
 * @property {Record<string, string>} palette
 * @property {{title: string, definition: string, ends: string[], strengths: number[], words: string[], leadersTitle: string,
 *   leaders: [number, string][]} | null} colouring
 * @property {{focus: number | null}} [sample] Set where the nodes show one sample. The view follows the place in focus.
 * @property {number[]} [closeUp] The places of some nodes, which the view moves to.
 * @property {string} [note]
 * @property {boolean} [steady] Whether the view holds still through edits.
 * @property {string[]} [names]
 * @typedef {"cards" | "beliefs" | "bars" | "dots"} Detail
 */

export const [HEAD, ROW] = [17, 14.5];
export const [NUMBER, BAR] = [37, 26]; // the least widths of a card's columns, with their margins
const MOST_NEEDED_ROWS = 4;
/** @type {Detail[]} */
const BOXED = ["cards", "beliefs", "bars"];

/**
 * The size that a node would like at the smallest type.
 * @param {Detail} detail
 * @param {string} title
 * @param {string[]} states
 * @param {import("./svg.js").Type} type
 */
export function wantedSize(detail, title, states, type) {
  const width = (/** @type {string} */ text, weight = 400) => (type.width(text, weight) * TYPE) / type.size;
  const name = Math.min(width(title, 600) + 6, 170);
  if (detail === "bars") return [Math.max(name, 38), 20];
  const longest = Math.min(Math.max(...states.slice(0, 20).map((state) => width(state))), 90);
  if (detail === "beliefs") return [Math.max(name, longest + NUMBER + 6, 68), 34];
  return [Math.max(name, longest + NUMBER + BAR + 8, 112), HEAD + ROW * Math.min(states.length, MOST_NEEDED_ROWS) + 3];
}

/**
 * The scales, across and down, from which every box has room for that detail. A long name may lose a little.
 * @param {Scene} scene
 * @param {Detail} detail
 * @param {import("./svg.js").Type} type
 */
export function leastScales({ sizes, titles, states }, detail, type) {
  const least = [0, 0];
  sizes.forEach(([width, height], place) => {
    const wanted =
      detail === "bars"
        ? wantedSize(detail, titles[place], [], type)
        : wantedSize(
            detail,
            "",
            states[place].map(() => ""),
            type,
          );
    least[0] = Math.max(least[0], (0.88 * Math.min(wanted[0], detail === "bars" ? width : 140)) / width);
    least[1] = Math.max(least[1], ((detail === "bars" ? 0.88 : 0.97) * wanted[1]) / height);
  });
  return least.map((scale) => (scale * type.size) / TYPE);
}

/**
 * The most detail that fits, and by what factor there is room to spare.
 * @param {Scene} scene
 * @param {number[]} scales
 * @param {import("./svg.js").Type} type
 * @returns {{name: Detail, spare: number}}
 */
export function detailAt(scene, scales, type) {
  for (const name of scene.crowded.length < scene.sizes.length ? BOXED : []) {
    const spare = Math.min(...leastScales(scene, name, type).map((least, k) => scales[k] / least));
    if (spare > 0.999) return { name, spare: Math.max(0.88 * spare, 1) };
  }
  return { name: "dots", spare: 1 };
}
