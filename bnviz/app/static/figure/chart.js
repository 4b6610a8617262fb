// Draws a Plotly figure into one reused element, so that live updates keep zoom and never flicker.

import { CLICK_SLOP, clamp, Frame, TYPE, WHITE } from "./frame.js";
import { FRAME_MILLISECONDS, tracesBetween } from "./glide.js";
import { asScript, fetchedText, SAVED_FONT, webPage } from "./saving.js";

const LIBRARY = new URL("../plotly/plotly.min.js", import.meta.url);
const RETRY_MILLISECONDS = 2000;
const LARGE_TYPE = 1.3;
// The same object every time, since a changed one makes Plotly rebuild the whole plot.
const SETTINGS = { displayModeBar: false, showTips: false, doubleClick: "reset" };

/** @type {Promise<any> | undefined} */
let loading;

/** Plotly, or undefined if it could not be loaded. */
function loadPlotly() {
  loading ??= new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src: LIBRARY });
    script.onload = script.onerror = () => {
      const { Plotly } = /** @type {any} */ (window);
      if (!Plotly) loading = undefined;
      resolve(Plotly);
    };
    document.head.append(script);
  });
  return loading;
}

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * @param {any} part
 * @param {number} factor
 * @param {number} smallest
 */
function scaleType(part, factor, smallest) {
  for (const [key, value] of Object.entries(part)) {
    if (/font$/.test(key) && value?.size) value.size = Math.max(Math.round(value.size * factor), smallest);
    else if (value && typeof value === "object" && !["x", "y", "z"].includes(key)) scaleType(value, factor, smallest);
  }
}

export class Chart extends Frame {
  #isStale = false;
  #isDrawing = false;
  #isPressed = false;
  #shape = ""; // all of the figure on screen but its points
  /** @type {import("./frame.js").Figure | undefined} */
  #drawn;

  /** @param {ConstructorParameters<typeof Frame>} given */
  constructor(...given) {
    super(...given);
    this.graph.addEventListener("pointerdown", (event) => this.#press(event), true);
  }

  close() {
    super.close();
    loading?.then((Plotly) => Plotly?.purge(this.graph));
  }

  async request() {
    this.#isStale = true;
    if (this.#isDrawing || !this.data) return;
    this.#isDrawing = true;
    try {
      const Plotly = await this.#library();
      // A redraw would cancel a drag, so it waits for that to end.
      while (this.isOpen && this.#isStale && !this.#isPressed && this.graph.clientWidth > 0)
        await this.#glideTo(Plotly);
    } finally {
      this.#isDrawing = false;
    }
  }

  async #library() {
    while (this.isOpen) {
      const Plotly = await loadPlotly();
      this.complain(Plotly ? "" : "The chart library could not be loaded from the server. Trying again…");
      if (Plotly) return Plotly;
      await pause(RETRY_MILLISECONDS);
    }
  }

  /**
   * From the picture on screen to the latest figure, unless a newer one comes first.
   * @param {any} Plotly
   */
  async #glideTo(Plotly) {
    const [from, to] = [this.#drawn, this.#fitted()];
    const shape = JSON.stringify(to, (key, value) =>
      Array.isArray(value) && (key === "x" || key === "y") ? 0 : value,
    );
    this.#isStale = false;
    for (let share = 0; share < 1 && !this.#isStale; ) {
      const began = performance.now();
      share = from ? this.glide.share : 1;
      this.#drawn = { ...to, data: from && share < 1 ? tracesBetween(from, to, share) : to.data };
      if (this.data?.glides && shape === this.#shape) await this.#movePoints(Plotly, this.#drawn.data);
      else
        await Plotly.react(
          this.graph,
          this.#drawn.data.map((trace) => ({ ...trace })),
          to.layout,
          SETTINGS,
        );
      this.#shape = shape;
      this.host.dataset.frames = String(++this.frames);
      if (share < 1) await pause(began + FRAME_MILLISECONDS - performance.now());
      this.#isStale ||= share < 1 && (this.#isPressed || !this.isOpen);
    }
  }

  /**
   * Several times faster than `react`, which draws the axes and the legend again.
   * @param {any} Plotly
   * @param {any[]} traces
   */
  async #movePoints(Plotly, traces) {
    const options = { mode: "immediate", transition: { duration: 0 }, frame: { duration: 0, redraw: false } };
    await Plotly.animate(this.graph, { data: traces.map(({ x, y }) => ({ x, y })) }, options).catch(() => {});
  }

  /**
   * A copy of the figure, which Plotly is free to change.
   * @param {string} [background]
   * @returns {import("./frame.js").Figure}
   */
  #themed(background) {
    const colour = this.theme(background);
    return JSON.parse(
      JSON.stringify(this.data?.figure).replace(/"(#[0-9a-f]{6})"/g, (_, plain) => `"${colour(plain)}"`),
    );
  }

  #fitted() {
    const figure = this.#themed();
    // Large type would leave a low chart no room for its curves.
    const fills = this.smallestType > TYPE;
    const factor = fills
      ? this.smallestType / 12
      : this.largeType
        ? clamp(this.graph.clientHeight / 220, 1.1, LARGE_TYPE)
        : 1;
    scaleType(figure, factor, this.smallestType);
    for (const side of fills ? Object.keys(figure.layout.margin) : []) figure.layout.margin[side] *= factor;
    for (const { line, marker } of this.host.popover || fills ? figure.data : []) {
      if (line?.width) line.width *= 1.5;
      if (typeof marker?.size === "number") marker.size *= 1.5;
    }
    Object.assign(figure.layout, { width: this.graph.clientWidth, height: this.graph.clientHeight });
    // On a touch screen, a swipe over a chart should scroll the page.
    if (matchMedia("(pointer: coarse)").matches) figure.layout.dragmode = false;
    return figure;
  }

  /**
   * Plotly's own click event gets lost during live updates, so the pointer is tested here.
   * @param {PointerEvent} down
   */
  #press(down) {
    if (down.button !== 0 || /** @type {Element} */ (down.target).closest(".legend")) return;
    this.#isPressed = true;
    const over = new AbortController();
    const release = (/** @type {PointerEvent} */ up) => {
      over.abort();
      if (up.type === "pointerup" && Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < CLICK_SLOP)
        this.click(up);
      setTimeout(() => {
        this.#isPressed = false;
        if (this.#isStale) this.request();
      });
    };
    addEventListener("pointerup", release, { capture: true, signal: over.signal });
    addEventListener("pointercancel", release, { capture: true, signal: over.signal });
  }

  /** @param {import("./frame.js").Target} target */
  pixels(target) {
    const { xaxis, yaxis } = /** @type {any} */ (this.graph)._fullLayout;
    return super.pixels(target).map((value, k) => [xaxis, yaxis][k % 2]._offset + [xaxis, yaxis][k % 2].d2p(value));
  }

  /** @type {(width: number, height: number) => import("./frame.js").Figure} */
  #forPaper(width, height) {
    const { data, layout } = this.#themed(WHITE);
    const showlegend = layout.meta?.legendWhenSaved ?? layout.showlegend;
    return { data, layout: { ...layout, width, height, showlegend, font: { ...layout.font, family: SAVED_FONT } } };
  }

  /** @type {Frame["svg"]} */
  async svg(width, height) {
    const address = await (await loadPlotly()).toImage(this.#forPaper(width, height), { format: "svg", width, height });
    return decodeURIComponent(address.slice(address.indexOf(",") + 1));
  }

  /** @type {Frame["html"]} */
  async html(width, height) {
    const library = (await fetchedText(LIBRARY)).replaceAll("</script", "<\\/script");
    const figure = { ...this.#forPaper(width, height), config: { displaylogo: false, showSendToCloud: false } };
    return webPage(
      `<div id="figure"></div><script>${library}</script>`,
      {},
      `Plotly.newPlot("figure", ${asScript(figure)})`,
    );
  }
}
