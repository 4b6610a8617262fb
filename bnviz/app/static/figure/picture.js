// A network as SVG at one zoom, in three layers: its arcs, its nodes, and the bars of their beliefs.

import { drawArcs } from "./arcs.js";
import { drawBox } from "./boxes.js";
import { detailAt, HEAD, ROW, wantedSize } from "./detail.js";
import { drawDots, drawNames } from "./dots.js";
import { clamp, escaped, TYPE } from "./frame.js";
import { rounded, Shapes, Type } from "./svg.js";

/**
 * @typedef {{scales: number[], shift: number[]}} View A point of the drawing lies at point · scales + shift.
 * @typedef {object} Node A node as it is drawn.
 * @property {number} id
 * @property {number} place
 * @property {number} first The position of its first state in the scene's lists.
 * @property {number} x
 * @property {number} y
 * @property {number[]} half
 * @property {boolean} isDot
 * @property {string} title
 * @property {string[]} states
 * @property {string} evidence
 * @property {number} heat
 * @property {boolean} weighed Whether it has a likelihood of the network's own.
 */

const MOST_ROWS = 12;

export class Picture {
  /** @type {import("./frame.js").Target[]} */
  targets = [];
  /** @type {((shapes: Shapes, beliefs: number[]) => void)[]} What draws each bar. */
  barDrawers = [];

  /**
   * @param {import("./frame.js").Figure} figure
   * @param {View} view
   * @param {number[]} size
   * @param {{family: string, smallest?: number, largest: number, colour: (colour: string) => string}} look
   */
  constructor({ data, layout }, view, size, { family, smallest = TYPE, largest, colour }) {
    /** @type {import("./detail.js").Scene} */
    this.scene = layout.meta.graph;
    this.traces = data;
    this.view = view;
    this.size = size;
    this.colour = colour;
    this.colours = Object.fromEntries(Object.entries(this.scene.palette).map(([name, value]) => [name, colour(value)]));
    const { name, spare } = detailAt(this.scene, view.scales, new Type(family, smallest));
    this.detail = name;
    // Spare room goes partly to larger type, and partly to the arcs.
    this.zoom = Math.max(Math.min((spare ** 0.85 * smallest) / TYPE, largest), smallest / TYPE);
    this.type = new Type(family, rounded(TYPE * this.zoom));
    const { bounds, nodes } = this.scene;
    this.spacing = Math.sqrt(
      ((bounds[2] - bounds[0]) * view.scales[0] * (bounds[3] - bounds[1]) * view.scales[1]) / nodes.length,
    );
    this.nodes = this.#placedNodes();
    this.shown = this.nodes.filter((node) =>
      [node.x, node.y].every((at, k) => at > -node.half[k] && at < size[k] + node.half[k]),
    );
  }

  /** @param {number[]} point */
  at(point) {
    return point.map((value, k) => value * this.view.scales[k] + this.view.shift[k]);
  }

  arcs() {
    return drawArcs(this);
  }

  /** @param {{node?: number, state?: number}} [asked] A state that was clicked, while the server has yet to answer. */
  boxesAndDots(asked) {
    const [dots, boxes] = [this.shown.filter((node) => node.isDot), this.shown.filter((node) => !node.isDot)];
    const parts = [drawDots(this, dots), ...boxes.map((node) => drawBox(this, node, asked)), drawNames(this, dots)];
    return `<g font-family="${escaped(this.type.family)}" font-size="${this.type.size}" fill="${this.colours.ink}">${parts.join("")}</g>`;
  }

  /** @param {number[]} beliefs */
  bars(beliefs) {
    const shapes = new Shapes();
    for (const draw of this.barDrawers) draw(shapes, beliefs);
    return String(shapes);
  }

  /**
   * The likeliest states, in their own order. The exact values choose them, so that rows hold still during a run.
   * @param {Node} node
   * @param {number} count
   */
  listed(node, count, values = this.scene.exact ?? this.scene.beliefs) {
    const byBelief = [...node.states.keys()].sort((a, b) => values[node.first + b] - values[node.first + a]);
    return byBelief.slice(0, count).sort((a, b) => a - b);
  }

  /**
   * @param {Node} node
   * @param {{box: number[]} | {point: number[]}} where
   */
  addTarget(node, where) {
    const { labels, colouring } = this.scene;
    const tip = () => {
      const beliefs = this.listed(node, 6).map((state) => `${node.states[state]}  ${labels[node.first + state]}`);
      const value = colouring?.words[node.place] ? [`${colouring.title}: ${colouring.words[node.place]}`] : [];
      return [node.title, ...beliefs, ...value].join("\n");
    };
    this.targets.push({
      ...where,
      node: node.id,
      get tip() {
        return tip();
      },
    });
  }

  /** @returns {Node[]} */
  #placedNodes() {
    const { scene } = this;
    const [crowded, weighed] = [
      new Set(scene.crowded),
      new Set(scene.likelihoods.filter((scope) => scope.length === 1).flat()),
    ];
    let next = 0;
    return scene.nodes.map((id, place) => {
      const [[x, y], states, first] = [this.at(scene.centres[place]), scene.states[place], next];
      const isDot = this.detail === "dots" || crowded.has(place);
      const half = isDot ? Array(2).fill(clamp(9 * this.view.scales[1], 2, 6)) : this.#halfBox(place);
      const [title, evidence, heat] = [
        scene.titles[place],
        scene.evidence[place],
        scene.colouring?.strengths[place] ?? 0,
      ];
      next += states.length;
      return { id, place, first, x, y, half, isDot, title, states, evidence, heat, weighed: weighed.has(place) };
    });
  }

  /** @param {number} place */
  #halfBox(place) {
    const { titles, states, sizes } = this.scene;
    const room = sizes[place].map((length, k) => length * this.view.scales[k]);
    const wanted = wantedSize(this.detail, titles[place], states[place], this.type);
    const rows = Math.min(states[place].length, MOST_ROWS, Math.floor((room[1] / this.zoom - HEAD - 3) / ROW + 0.2));
    if (this.detail === "cards") wanted[1] = HEAD + ROW * rows + 3;
    return [Math.min(room[0], 1.15 * wanted[0] * this.zoom) / 2, Math.min(room[1], wanted[1] * this.zoom) / 2];
  }
}
