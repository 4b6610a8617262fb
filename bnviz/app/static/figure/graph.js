// A network that pans and zooms by mouse, touch and buttons, and is drawn afresh at each zoom.
// It is plain SVG, since detail must follow the zoom without a round trip, and Plotly has no pinch zoom.

import { detailAt, leastScales } from "./detail.js";
import { CLICK_SLOP, clamp, escaped, Frame, WHITE } from "./frame.js";
import { between, FRAME_MILLISECONDS } from "./glide.js";
import { Picture } from "./picture.js";
import { asScript, fetchedText, moduleSources, SAVED_FONT, webPage } from "./saving.js";
import { rect, Type } from "./svg.js";
import { Viewport } from "./viewport.js";

const FLIGHT_MILLISECONDS = 350;
const SAVED_LEGEND = 24;

/** @type {(a: number[], b: number[]) => number} */
const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

export class Graph extends Frame {
  view = new Viewport();
  /** @type {Picture | undefined} */
  picture;
  /** @type {import("./detail.js").Scene | undefined} The scene that the view was last fitted to. */
  #framed;
  /** @type {Map<number, number[]>} */
  #fingers = new Map();
  #isTapping = false;
  /** Whether the graph scrolls only because a panel has opened below it. */
  #isSqueezed = false;
  /** @type {(() => void) | undefined} */
  #flight;
  /** @type {number | undefined} The node that was selected here, so that the view need not move to it. */
  #clicked;
  /** @type {{node?: number, state: number, act: number} | undefined} */
  #asked;
  /** @type {{traces: unknown, look: string} & Partial<ReturnType<Picture["arcs"]>>} */
  #arcs = { traces: undefined, look: "" };
  /** @type {number[][]} The lengths of the bars as their glide began, and now. */
  #bars = [];
  #gliding = 0;
  #painting = 0;
  #layers;

  /** @param {ConstructorParameters<typeof Frame>} given */
  constructor(...given) {
    super(...given);
    this.host.classList.add("bnviz-network");
    this.graph.innerHTML = '<svg></svg><svg><path fill="none" stroke-width="2"/></svg><svg></svg><svg></svg>';
    const [arcs, traced, nodes, bars] = this.graph.children;
    this.#layers = { arcs, traced: traced.children[0], nodes, bars };
    this.graph.addEventListener("pointerdown", (event) => this.#press(event));
    this.graph.addEventListener("pointermove", (event) => this.#drag(event));
    this.graph.addEventListener("pointerup", (event) => this.#release(event));
    this.graph.addEventListener("pointercancel", (event) => this.#release(event));
    this.graph.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.part("closer").addEventListener("click", () => this.#fly(this.#zoomed(1.7), this.#focus()));
    this.part("further").addEventListener("click", () => this.#fly(this.#zoomed(1 / 1.7), this.view.centre));
    this.part("whole").addEventListener("click", () => this.#fly(this.view.fitting, this.view.centre));
    this.part("leaders").addEventListener(
      "click",
      ({ target }) => target instanceof HTMLButtonElement && this.#choose(Number(target.value)),
    );
    document.fonts.ready.then(() => this.request());
  }

  /** @returns {import("./detail.js").Scene} */
  get scene() {
    return this.data?.figure.layout.meta.graph;
  }

  get #type() {
    return new Type(getComputedStyle(this.host).fontFamily, this.smallestType);
  }

  /** @type {Frame["update"]} */
  update(data, lastAct) {
    const isAnswered = this.#asked && this.#asked.act <= lastAct;
    if (isAnswered) this.#asked = undefined;
    if (data.figure !== this.data?.figure) this.#bars[0] = this.#bars[1];
    else if (isAnswered) this.#paintSoon();
    super.update(data, lastAct);
  }

  request() {
    const size = [this.graph.clientWidth, this.graph.clientHeight];
    if (!this.data || !size[0]) return;
    const [{ scene, view }, before] = [this, this.#framed];
    const [wasWhole, sizeBefore, centre] = [view.isWhole, view.size, view.centre];
    const resized = String(size) !== String(sizeBefore);
    const chosen = scene.selected === null ? undefined : scene.centres[scene.selected];
    const opened = scene.identity !== before?.identity;
    this.#framed = scene;
    view.frame(
      scene.bounds,
      size,
      leastScales(scene, "cards", this.#type).map((scale) => scale * (this.largeType ? 2.4 : 1.6)),
    );
    if (opened) {
      [this.#flight, this.#isSqueezed] = [undefined, false];
      view.move(view.fitting, centre);
    } else if (
      resized ||
      !scene.steady ||
      !view.shows(scene.bounds.slice(0, 2)) ||
      !view.shows(scene.bounds.slice(2))
    ) {
      // When a panel opens below, the graph rather scrolls than loses its detail.
      const shrunkAlone = size[0] === sizeBefore[0] && size[1] < sizeBefore[1];
      const loses = shrunkAlone && this.#detailAt(view.fitting) !== this.#detailAt(view.scales) && chosen !== undefined;
      const refits = (wasWhole || (this.#isSqueezed && !chosen)) && !loses;
      this.#isSqueezed = !refits && (this.#isSqueezed || wasWhole);
      view.move(refits ? view.fitting : this.#zoomed(1), centre);
    }
    const reselected = opened || scene.selected !== before?.selected;
    const isFromElsewhere = scene.follow && reselected && scene.nodes[scene.selected ?? 0] !== this.#clicked;
    if (chosen && isFromElsewhere && (!view.isWhole || this.#detailAt(view.scales) === "dots")) this.#visit(chosen);
    else if (chosen && (reselected || resized) && !this.#flight && !view.isWhole)
      view.reveal(chosen, scene.sizes[scene.selected ?? 0]);
    if (String(scene.closeUp) !== String(before?.closeUp)) this.#closeIn(scene.closeUp ?? []);
    if (scene.sample && (opened || scene.sample.focus !== before?.sample?.focus)) this.#follow(scene.sample.focus);
    else if (before?.sample && !scene.sample) this.#fly(view.fitting, view.centre);
    if (reselected) this.#clicked = undefined;
    this.#paint();
  }

  /**
   * The arcs of the node under the pointer stand out.
   * @type {Frame["pointAt"]}
   */
  pointAt(target) {
    this.#layers.traced.setAttribute("d", this.#arcs.byNode?.get(target?.node ?? -1) ?? "");
  }

  /** @param {number[]} scales */
  #detailAt(scales) {
    return detailAt(this.scene, scales, this.#type).name;
  }

  /** @param {number} factor */
  #zoomed(factor) {
    return this.view.zoomed(
      factor,
      leastScales(this.scene, "cards", this.#type).map((scale) => 2.4 * scale),
    );
  }

  // The selected node while it is in the frame, so that zooming in does not lose it.
  #focus() {
    const chosen = this.scene.centres[this.scene.selected ?? -1];
    return chosen && this.view.shows(chosen) ? chosen : this.view.centre;
  }

  /** @param {number[]} centre */
  #visit(centre) {
    const forCards = leastScales(this.scene, "cards", this.#type).map((least, k) =>
      Math.max(1.05 * least, this.view.scales[k]),
    );
    this.#fly(this.#detailAt(this.view.scales) === "dots" ? forCards : undefined, centre);
  }

  /**
   * Brings a node into view, near enough to read its state.
   * @param {number | null} place
   */
  #follow(place) {
    if (place === null) return;
    const { view, scene } = this;
    const isReadable = ["cards", "beliefs"].includes(this.#detailAt(view.scales));
    const scales = leastScales(scene, "beliefs", this.#type).map((least, k) => Math.max(1.05 * least, view.scales[k]));
    if (!isReadable || !view.isWhole) this.#fly(isReadable ? undefined : scales, scene.centres[place]);
  }

  /** @param {number[]} places */
  #closeIn(places) {
    const { view, scene } = this;
    if (!places.length || this.#detailAt(view.fitting) !== "dots") return this.#fly(view.fitting, view.centre);
    const spans = [0, 1]
      .map((k) => places.map((place) => scene.centres[place][k]))
      .map((all) => [Math.min(...all), Math.max(...all)]);
    const factor = Math.min(...spans.map(([low, high], k) => view.size[k] / (high - low + 200) / view.fitting[k]));
    const named = leastScales(scene, "bars", this.#type);
    const scales = view.fitting.map((scale, k) => Math.max(Math.min(factor * scale, 1.25 * named[k]), scale));
    this.#fly(
      scales,
      spans.map(([low, high]) => (low + high) / 2),
    );
  }

  /**
   * Without `scales` it only pans, and leaves the zoom free to follow a change of size meanwhile.
   * @param {number[] | undefined} scales
   * @param {number[]} centre
   */
  #fly(scales, centre) {
    const [from, began] = [{ scales: this.view.scales, centre: this.view.centre }, performance.now()];
    const duration = matchMedia("(prefers-reduced-motion)").matches ? 1 : FLIGHT_MILLISECONDS;
    const step = () => {
      if (this.#flight !== step) return;
      const share = Math.sin((Math.PI / 2) * Math.min((performance.now() - began) / duration, 1));
      this.view.move(
        scales ? between(from.scales, scales, share) : this.view.scales,
        between(from.centre, centre, share),
      );
      if (share < 1) requestAnimationFrame(step);
      else this.#flight = undefined;
      this.#paint();
    };
    this.#isSqueezed &&= !scales;
    this.#flight = step;
    requestAnimationFrame(step);
  }

  #paint() {
    if (!this.data || !this.view.size[0]) return;
    const [{ figure }, { scales, shift, size }, colour] = [this.data, this.view, this.theme()];
    const look = {
      family: this.#type.family,
      smallest: this.smallestType,
      largest: this.largeType ? 2.2 : 1.4,
      colour,
    };
    const picture = new Picture(figure, { scales, shift }, size, look);
    const arcsLook = JSON.stringify([
      scales,
      shift,
      size,
      picture.colours.ink,
      picture.detail,
      picture.zoom,
      this.scene.crowded,
    ]);
    if (this.#arcs.traces !== figure.data || this.#arcs.look !== arcsLook) {
      this.#arcs = { traces: figure.data, look: arcsLook, ...picture.arcs() };
      this.#layers.arcs.innerHTML = this.#arcs.markup ?? "";
      this.#layers.traced.setAttribute("stroke", picture.colours.belief);
      this.pointAt(undefined);
    }
    this.#layers.nodes.innerHTML = picture.boxesAndDots(this.#asked);
    this.picture = picture;
    this.#paintBars();
    this.#legend(picture.colours);
    const targets = [...picture.targets, ...(this.#arcs.targets ?? [])];
    Object.assign(this.graph, { data: figure.data, layout: { meta: { graph: this.scene, targets } } });
    // One finger scrolls the page while there is nothing to pan or to move.
    this.graph.style.touchAction = this.view.isWhole && !this.scene.steady ? "pan-y" : "none";
    Object.assign(this.host.dataset, { detail: picture.detail, whole: this.view.isWhole, frames: ++this.frames });
  }

  #paintBars() {
    const share = this.picture?.barDrawers.length ? this.glide.share : 1;
    this.#bars[1] = share < 1 ? between(this.#bars[0], this.scene.beliefs, share) : this.scene.beliefs;
    this.#layers.bars.innerHTML = this.picture?.bars(this.#bars[1]) ?? "";
    clearTimeout(this.#gliding);
    if (share < 1) this.#gliding = setTimeout(() => this.#paintBars(), FRAME_MILLISECONDS);
  }

  #paintSoon() {
    this.#painting ||= requestAnimationFrame(() => {
      this.#painting = 0;
      this.#paint();
    });
  }

  /** @param {Record<string, string>} colours */
  #legend(colours) {
    const { colouring, likelihoods, note } = this.scene;
    const { title = "", definition = "", ends = [], leaders = [], leadersTitle = "" } = colouring ?? {};
    const ramp = `${escaped(ends[0] ?? "")}<i style="background:linear-gradient(90deg,${colours.faint},${colours.heat})"></i>${escaped(ends[1] ?? "")}`;
    const weighed = likelihoods.length ? `<span style="color:${colours.likelihood}">■</span>likelihood` : "";
    const buttons = leaders.map(
      ([node, name]) => `<button type="button" value="${node}" title="${escaped(name)}">${escaped(name)}</button>`,
    );
    const remark = note ? `<em>${escaped(note)}</em>` : "";
    const term = definition
      ? `<dfn tabindex="0" data-definition="${escaped(definition)}">${escaped(title)}</dfn>`
      : escaped(title);
    this.fill("scale", colouring ? `<b>${term}</b>${ends[1] ? ramp : ""}${weighed}` : remark + weighed);
    this.fill(
      "leaders",
      colouring && (leadersTitle || remark) ? `<span>${escaped(leadersTitle)}</span>${buttons.join("")}${remark}` : "",
    );
  }

  /** @param {number} node */
  #choose(node) {
    const { nodes, centres, selected } = this.scene;
    if (selected !== null && node === nodes[selected]) this.#visit(centres[selected]);
    else this.report({ node });
  }

  /**
   * Zooms, and then pans, so that what lay under the pixel `from` lies under `to`.
   * @param {number[]} from
   * @param {number[]} to
   * @param {number} factor
   */
  #carry(from, to, factor) {
    const [{ view }, scales] = [this, factor === 1 ? this.view.scales : this.#zoomed(factor)];
    view.move(
      scales,
      view.pointAt(from).map((at, k) => at + (view.size[k] / 2 - to[k]) / scales[k]),
    );
    this.#isSqueezed &&= factor === 1;
    [this.#flight, this.tip.hidden] = [undefined, true];
    this.#paintSoon();
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
    this.#carry(this.pointer(event), this.pointer(event), Math.exp(-clamp(pixels, -500, 500) / 450));
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button !== 0) return;
    this.graph.setPointerCapture(event.pointerId);
    this.#fingers.set(event.pointerId, this.pointer(event));
    this.#isTapping = this.#fingers.size === 1;
  }

  /** @param {PointerEvent} event */
  #drag(event) {
    const [from, to] = [this.#fingers.get(event.pointerId), this.pointer(event)];
    if (!from || (this.#isTapping && apart(from, to) < CLICK_SLOP)) return;
    this.#isTapping = false;
    this.#fingers.set(event.pointerId, to);
    const other = [...this.#fingers].find(([id]) => id !== event.pointerId)?.[1];
    if (other)
      this.#carry(
        between(from, other, 0.5),
        between(to, other, 0.5),
        apart(to, other) / Math.max(apart(from, other), 1),
      );
    else this.#carry(from, to, 1);
  }

  /** @param {PointerEvent} event */
  #release(event) {
    if (!this.#fingers.delete(event.pointerId) || !this.#isTapping || event.type !== "pointerup") return;
    const { node, state } = this.targetAt(event) ?? {};
    const act = this.click(event);
    this.#clicked = state === undefined ? node : undefined;
    if (!act || state === undefined) return;
    this.#asked = { node, state, act };
    this.#paint();
  }

  // Large enough for every box, where a page could hold that.
  savedSize() {
    const { bounds } = this.scene;
    const size = [0, 1].map((k) => Math.round(1.35 * (bounds[k + 2] - bounds[k])) + SAVED_LEGEND);
    return Math.max(...size) < 1900 ? size.map((length) => Math.max(length, 200)) : [900, 900];
  }

  /**
   * The whole network or, once zoomed in, the part on screen.
   * @type {Frame["svg"]}
   */
  async svg(width, height) {
    const { colouring, bounds, beliefs } = this.scene;
    const size = [width, height - (colouring?.ends[1] ? SAVED_LEGEND : 0)];
    const view = new Viewport().frame(bounds, size, [12, 12]);
    const scales = this.view.scales.map((scale, k) => (scale * size[k]) / this.view.size[k]);
    view.move(this.view.isWhole || this.#isSqueezed ? view.fitting : scales, this.view.centre);
    const figure = /** @type {import("./frame.js").FigureData} */ (this.data).figure;
    const picture = new Picture(figure, view, size, { family: SAVED_FONT, largest: 1.4, colour: this.theme(WHITE) });
    const [type, { faint, heat }] = [new Type(SAVED_FONT, 12), picture.colours];
    const legend = [
      `<linearGradient id="ramp"><stop stop-color="${faint}"/><stop offset="1" stop-color="${heat}"/></linearGradient>`,
      type.text(width - 135, height - 12, `${colouring?.title}: ${colouring?.ends[0]}`, "end"),
      rect(width - 130, height - 17, 70, 9, 'fill="url(#ramp)"'),
      type.text(width - 55, height - 12, `${colouring?.ends[1]}`, "start"),
    ];
    const layers = picture.arcs().markup + picture.boxesAndDots() + picture.bars(beliefs);
    const body = `${rect(0, 0, width, height, `fill="${WHITE}"`)}<svg width="${size[0]}" height="${size[1]}">${layers}</svg>`;
    const frame = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="${SAVED_FONT}" font-size="12"`;
    return `<svg xmlns="http://www.w3.org/2000/svg" ${frame}>${body}${colouring?.ends[1] ? legend.join("") : ""}</svg>`;
  }

  /**
   * A page with these very modules in it, so that the saved graph zooms too.
   * @type {Frame["html"]}
   */
  async html(width, height) {
    const [css, modules] = [await fetchedText(new URL("figure.css", import.meta.url)), await moduleSources("graph.js")];
    const data = asScript({ ...this.data, clickable: false, choices: null });
    const style = `${css} body { background: ${WHITE}; font-family: ${SAVED_FONT} } .bnviz-save, .bnviz-leaders { display: none }`;
    const body = `<style>${style}</style><main style="position:relative;width:${width}px;height:${height}px"></main>`;
    const script = `import { Graph } from "graph.js"; new Graph(document.querySelector("main"), () => 0).update(${data}, 0);`;
    return webPage(body, modules, script);
  }
}
