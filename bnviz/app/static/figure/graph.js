// A network that pans and zooms by mouse, touch and buttons, and is drawn afresh at each zoom.
// @ts-nocheck

import { CLICK_SLOP, clamp, escaped, Frame, themed, WHITE } from "./frame.js";
import { between } from "./glide.js";
import { cellForCards, detailAt, Picture, rect, widestNode, widths } from "./picture.js";
import { asScript, fetchedText, moduleSources, SAVED_FONT, webPage } from "./saving.js";

const LARGEST_CELL = [270, 170]; // so that a tiny network is not blown up
const FLIGHT_MILLISECONDS = 350;
const SAVED_LEGEND = 24;

// The pixels for each unit of the drawing, across and down, at which all of it shows.
function fittingScales({ bounds, cell }, size, growth) {
  const scales = [0, 1].map((k) => (size[k] - 4) / (bounds[k + 2] - bounds[k]));
  const shape = (scales[0] * cell[0]) / (scales[1] * cell[1]);
  // Cells that are far too flat or too tall for a card would stay so at every zoom.
  const kept = [scales[0] * Math.min(1, 4.5 / shape), scales[1] * Math.min(1, shape / 0.9)];
  return kept.map((scale, k) => Math.min(scale, (growth * LARGEST_CELL[k]) / cell[k]));
}

// `centre` is the point of the drawing in the middle of the frame. The drawing cannot be pushed out of sight.
function viewOf({ bounds }, size, scales, centre) {
  const kept = centre.map((at, k) => {
    const [low, high, half] = [bounds[k], bounds[k + 2], size[k] / 2 / scales[k]];
    return high - low <= 2 * half ? (low + high) / 2 : clamp(at, low + half, high - half);
  });
  return { scales, centre: kept, shift: kept.map((at, k) => size[k] / 2 - at * scales[k]) };
}

export class Graph extends Frame {
  constructor(place, report) {
    super(place, report);
    this.host.classList.add("bnviz-network");
    this.fingers = new Map();
    this.graph.addEventListener("pointerdown", (event) => this.press(event));
    this.graph.addEventListener("pointermove", (event) => this.drag(event));
    for (const kind of ["pointerup", "pointercancel"]) this.graph.addEventListener(kind, (event) => this.release(event));
    this.graph.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.part("closer").addEventListener("click", () => this.fly(this.zoomed(1.7), this.focus()));
    this.part("further").addEventListener("click", () => this.fly(this.zoomed(1 / 1.7), this.view.centre));
    this.part("whole").addEventListener("click", () => this.fly(this.fitting, this.view.centre));
    this.part("leaders").addEventListener("click", (event) => this.choose(event.target.dataset.node));
    document.fonts.addEventListener("loadingdone", (this.remeasure = () => (widths.clear(), this.request())));
  }

  close() {
    super.close();
    document.fonts.removeEventListener("loadingdone", this.remeasure);
  }

  request() {
    if (!this.data || !this.graph.clientWidth) return;
    const [before, wasWhole] = [this.scene, this.isWhole()];
    this.shown = this.figure();
    this.glideFrom = this.bars;
    const scene = (this.scene = this.shown.layout.meta.graph);
    this.legend(scene);
    const size = [this.graph.clientWidth, this.graph.clientHeight];
    const resized = String(size) !== String(this.size);
    const shrunkAlone = size[0] === this.size?.[0] && size[1] < this.size[1];
    [this.size, this.fitting] = [size, fittingScales(scene, size, this.largeType ? 1.5 : 1)];
    const chosen = scene.centres[scene.selected];
    const opened = scene.identity !== before?.identity;
    if (opened) {
      this.flight = this.squeezed = undefined;
      this.move(this.fitting, chosen ?? [0, 0]);
      if (scene.asCards) this.move(this.forCards(1), chosen ?? [0, 0]);
    } else {
      // When a panel opens below, the graph rather scrolls than loses its detail.
      const loses = shrunkAlone && detailAt(scene, this.fitting).name !== detailAt(scene, this.view.scales).name;
      this.squeezed ||= wasWhole && loses;
      this.move(wasWhole && !loses ? this.fitting : this.zoomed(1), this.view.centre);
    }
    const reselected = opened || scene.selected !== before.selected;
    if (chosen && scene.follow && reselected && scene.nodes[scene.selected] !== this.clicked) this.visit(chosen);
    else if (chosen && (reselected || resized) && !this.flight) this.reveal(chosen);
    if (reselected) this.clicked = undefined;
    this.paint();
  }

  // The selected node while it is in the frame, so that zooming in does not lose it.
  focus() {
    const [chosen, { scales, centre }] = [this.scene.centres[this.scene.selected], this.view];
    return chosen?.every((at, k) => Math.abs(at - centre[k]) * scales[k] < this.size[k] / 2) ? chosen : centre;
  }

  isWhole() {
    return !this.view || this.view.scales.every((scale, k) => scale < this.fitting[k] * 1.001);
  }

  move(scales, centre) {
    this.view = viewOf(this.scene, this.size, scales, centre);
    // One finger scrolls the page while there is nothing to pan.
    this.graph.style.touchAction = this.isWhole() ? "pan-y" : "none";
  }

  zoomed(factor) {
    const { scales } = this.view;
    const most = Math.max(1, ...cellForCards(this.scene).map((need, k) => (2.6 * need) / (this.scene.cell[k] * this.fitting[k])));
    const kept = Math.min(factor, Math.max(...scales.map((scale, k) => (most * this.fitting[k]) / scale)));
    return scales.map((scale, k) => Math.max(scale * kept, this.fitting[k]));
  }

  // Close enough for cards and, with `spare` above 1, for their whole names and the arcs between them.
  forCards(spare) {
    const needs = cellForCards(this.scene);
    if (spare > 1) needs[0] = Math.max(needs[0], widestNode(this.scene, getComputedStyle(this.host).fontFamily, true) / 1.1);
    return needs.map((need, k) => Math.max((spare * need) / this.scene.cell[k], this.view.scales[k]));
  }

  visit(centre) {
    if (detailAt(this.scene, this.view.scales).name === "dots") this.fly(this.forCards(1.2), centre);
    else this.fly(undefined, centre);
  }

  // Pans just far enough that this node is in the frame.
  reveal(point) {
    const { scales, centre } = this.view;
    const reach = [0, 1].map((k) => Math.max(this.size[k] / 2 / scales[k] - this.scene.cell[k], 0));
    this.move(scales, centre.map((at, k) => clamp(at, point[k] - reach[k], point[k] + reach[k])));
  }

  // Without `scales` it only pans, and leaves the zoom free to follow a change of size meanwhile.
  fly(scales, centre) {
    const [from, began] = [this.view, performance.now()];
    this.squeezed &&= !scales;
    const duration = matchMedia("(prefers-reduced-motion)").matches ? 1 : FLIGHT_MILLISECONDS;
    const step = (this.flight = () => {
      if (this.flight !== step) return;
      const share = Math.sin((Math.PI / 2) * Math.min((performance.now() - began) / duration, 1));
      const between = (a, b) => a.map((value, k) => value + (b[k] - value) * share);
      this.move(scales ? between(from.scales, scales) : this.view.scales, between(from.centre, centre));
      if (share < 1) requestAnimationFrame(step);
      else this.flight = undefined;
      this.paint();
    });
    requestAnimationFrame(step);
  }

  update(data, lastAct) {
    const answered = this.asked && this.asked.act <= lastAct;
    if (answered) this.asked = undefined;
    super.update(data, lastAct);
    if (answered) this.paintSoon();
  }

  paint() {
    const share = this.host.dataset.detail === "dots" ? 1 : this.glide.share;
    this.bars = between(this.glideFrom, this.scene.beliefs, share);
    Object.assign(this.scene, { bars: this.bars, asked: this.asked });
    if (share < 1) this.gliding ??= setTimeout(() => ((this.gliding = undefined), this.paint()), 45);
    const picture = new Picture(this.shown, this.view, this.size, getComputedStyle(this.host).fontFamily, this.largeType ? 2.2 : 1.4);
    this.graph.innerHTML = `<svg width="${this.size[0]}" height="${this.size[1]}">${picture.markup()}<path class="bnviz-traced" fill="none" stroke="${this.scene.palette.belief}" stroke-width="2"/></svg>`;
    this.picture = picture;
    this.pointAt(this.pointed);
    Object.assign(this.graph, { data: this.shown.data, layout: { meta: { graph: this.scene, targets: picture.targets } } });
    this.host.dataset.detail = picture.detail.name;
    this.host.dataset.frames = ++this.frames;
  }

  // The arcs of the node under the pointer are drawn on top, since others may hide them.
  pointAt(target) {
    this.pointed = target;
    this.part("traced")?.setAttribute("d", this.picture.nodes.find((node) => node.id === target?.node)?.arcs ?? "");
  }

  paintSoon() {
    this.flight = undefined;
    this.painting ??= requestAnimationFrame(() => {
      this.painting = undefined;
      this.paint();
    });
  }

  legend({ colouring, palette, likelihoods }) {
    const { title = "", ends = [], leaders = [], leadersTitle = "" } = colouring ?? {};
    const ramp = `${escaped(ends[0] ?? "")}<i style="background:linear-gradient(90deg,${palette.faint},${palette.heat})"></i>${escaped(ends[1] ?? "")}`;
    const weighed = likelihoods.length ? `<span style="color:${palette.likelihood}">■</span>likelihood` : "";
    const buttons = leaders.map(([node, name]) => `<button type="button" data-node="${node}" title="${escaped(name)}">${escaped(name)}</button>`);
    this.fill("scale", `<b>${escaped(title)}</b>${ends[1] ? ramp : ""}${weighed}`);
    this.fill("leaders", colouring ? `<span>${escaped(leadersTitle)}</span>${buttons.join("")}` : "");
  }

  choose(node) {
    const { nodes, centres, selected } = this.scene;
    if (+node === nodes[selected]) this.visit(centres[selected]);
    else if (node !== undefined) this.report({ node: +node });
  }

  pixels(target) {
    return target.box ?? target.point;
  }

  // Zooms, and then pans, so that what lay under the pixel `from` lies under `to`.
  carry(from, to, factor) {
    const [{ scales, shift }, next] = [this.view, factor === 1 ? this.view.scales : this.zoomed(factor)];
    this.move(next, from.map((at, k) => (at - shift[k]) / scales[k] + (this.size[k] / 2 - to[k]) / next[k]));
    this.squeezed &&= factor === 1;
    this.tip.hidden = true;
    this.paintSoon();
  }

  wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    this.carry(this.pointer(event), this.pointer(event), Math.exp(-clamp(pixels, -500, 500) / 450));
  }

  press(event) {
    if (event.button !== 0) return;
    this.graph.setPointerCapture(event.pointerId);
    this.fingers.set(event.pointerId, this.pointer(event));
    this.tapping = this.fingers.size === 1;
  }

  drag(event) {
    const [from, to] = [this.fingers.get(event.pointerId), this.pointer(event)];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    if (!from || (this.tapping && apart(from, to) < CLICK_SLOP)) return;
    this.tapping = false;
    this.fingers.set(event.pointerId, to);
    const other = [...this.fingers].find(([id]) => id !== event.pointerId)?.[1];
    const between = (point) => point.map((at, k) => (at + other[k]) / 2);
    if (other) this.carry(between(from), between(to), apart(to, other) / Math.max(apart(from, other), 1));
    else this.carry(from, to, 1);
  }

  release(event) {
    if (!this.fingers.delete(event.pointerId) || !this.tapping || event.type !== "pointerup") return;
    const { node, state } = this.targetAt(event) ?? {};
    this.clicked = state === undefined ? node : undefined;
    const act = this.click(event);
    if (!act || state === undefined) return;
    this.asked = { node, state, act };
    this.paint();
  }

  // Large enough for every card, where a page could hold that.
  savedSize() {
    const { bounds, cell } = this.scene;
    const [across, down] = cellForCards(this.scene);
    const size = [Math.max(across, widestNode(this.scene, SAVED_FONT, true)), down].map((need, k) => Math.round((1.25 * need * (bounds[k + 2] - bounds[k])) / cell[k]) + SAVED_LEGEND);
    return Math.max(...size) < 1600 ? size.map((length) => Math.max(length, 200)) : [900, 900];
  }

  // The whole network or, once zoomed in, the part on screen.
  async svg(width, height) {
    const figure = themed(this.data, WHITE);
    const { colouring, palette } = figure.layout.meta.graph;
    const size = [width, height - (colouring?.ends[1] ? SAVED_LEGEND : 0)];
    const scales = this.isWhole() || this.squeezed ? fittingScales(this.scene, size, 2) : this.view.scales.map((scale, k) => (scale * size[k]) / this.size[k]);
    const picture = new Picture(figure, viewOf(this.scene, size, scales, this.view.centre), size, SAVED_FONT, 1.4);
    const words = (x, anchor, text) => `<text x="${x}" y="${height - 8}" text-anchor="${anchor}" font-family="${SAVED_FONT}" font-size="12">${escaped(text)}</text>`;
    const ramp = `<linearGradient id="ramp"><stop stop-color="${palette.faint}"/><stop offset="1" stop-color="${palette.heat}"/></linearGradient>`;
    const legend = colouring?.ends[1]
      ? [ramp, words(width - 135, "end", `${colouring.title}: ${colouring.ends[0]}`), rect(width - 130, height - 17, 70, 9, 'fill="url(#ramp)"'), words(width - 55, "start", colouring.ends[1])]
      : [];
    const body = `${rect(0, 0, width, height, `fill="${WHITE}"`)}<svg width="${size[0]}" height="${size[1]}">${picture.markup()}</svg>${legend.join("")}`;
    return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${body}</svg>`;
  }

  // A page with this very script in it, so that the saved graph zooms too.
  async html(width, height) {
    const [css, modules] = [await fetchedText(new URL("figure.css", import.meta.url)), await moduleSources("graph.js")];
    const data = { ...this.data, clickable: false, choices: null };
    const style = `${css} body { background: ${WHITE}; font-family: ${SAVED_FONT} } .bnviz-save, .bnviz-leaders { display: none }`;
    const body = `<style>${style}</style><main style="position:relative;width:${width}px;height:${height}px"></main>`;
    return webPage(body, modules, `import { Graph } from "graph.js"; new Graph(document.querySelector("main"), () => 0).update(${asScript(data)}, 0);`);
  }
}
