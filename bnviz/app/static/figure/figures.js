// Puts a chart or a graph into each place that views/components/plot.py has left for one.

import { Chart } from "./chart.js";
import { Graph } from "./graph.js";

document.head.append(
  Object.assign(document.createElement("link"), { rel: "stylesheet", href: new URL("figure.css", import.meta.url) }),
);

/** @type {WeakMap<Element, import("./frame.js").Frame>} */
const frames = new WeakMap();

/**
 * @param {HTMLElement} host
 * @param {Record<string, import("./frame.js").FigureData>} figures
 * @param {number} lastAct The last act whose outcome the figures show.
 * @param {(to: string, act: object) => number} send
 */
export function showFigures(host, figures, lastAct, send) {
  for (const place of host.querySelectorAll("[data-figure]")) {
    const data = figures[place.getAttribute("data-figure") ?? ""];
    const report = (/** @type {object} */ click) => send(place.getAttribute("data-to") ?? "", click);
    const known = frames.get(place);
    const frame = known?.isOpen ? known : new (data.isNetwork ? Graph : Chart)(place, report);
    frames.set(place, frame);
    frame.update(data, lastAct);
  }
}
