// What a chart and a graph share: the theme, the tooltip, clicks, and saving.

import { Glide } from "./glide.js";
import { download, rasterised } from "./saving.js";

/**
 * @typedef {{data: any[], layout: any}} Figure In Plotly's format.
 * @typedef {object} FigureData What views/components/plot.py sends.
 * @property {string} name
 * @property {string} description
 * @property {Figure} figure
 * @property {boolean} isNetwork
 * @property {{label: string, options: string[], chosen: string} | null} choices
 * @property {Record<string, string>} dark The colours that a dark theme swaps.
 * @property {string} paper The colour that stands for the page's own.
 * @property {boolean} clickable
 * @property {boolean} glides
 * @typedef {object} Target Something that answers to the pointer.
 * @property {string} tip
 * @property {number[]} [box]
 * @property {number[]} [point]
 * @property {number} [node]
 * @property {number} [state]
 * @property {unknown[]} [arc]
 * @property {unknown} [setting]
 */

export const CLICK_SLOP = 6;
export const TYPE = 11; // pixels; no text is ever smaller
export const WHITE = "#ffffff";
const POINT_REACH = 14;

const TEMPLATE = `
<div class="bnviz-plot" role="figure">
  <div class="bnviz-leaders"></div>
  <div class="bnviz-stage"><div class="bnviz-graph"></div><div class="bnviz-tip" hidden></div></div>
  <div class="bnviz-tools">
    <div class="bnviz-choices"></div>
    <div class="bnviz-scale"></div>
    <button type="button" class="bnviz-further" aria-label="Zoom out" title="Zoom out">−</button>
    <button type="button" class="bnviz-closer" aria-label="Zoom in" title="Zoom in">+</button>
    <button type="button" class="bnviz-whole" title="Show the whole network">Fit</button>
    <button type="button" class="bnviz-enlarge" aria-label="Enlarge or shrink figure" title="Enlarge or shrink figure">
      <svg viewBox="0 0 16 16" width="13" height="13"><path d="M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4" fill="none" stroke="currentColor" stroke-width="1.5"/></svg>
    </button>
    <button type="button" class="bnviz-save" aria-label="Save figure" title="Save figure">
      <svg viewBox="0 0 16 16" width="14" height="14"><path d="M8 2v8M4.5 6.8 8 10.3l3.5-3.5M3 13.5h10" fill="none" stroke="currentColor" stroke-width="1.5"/></svg>
    </button>
  </div>
  <form class="bnviz-saving" hidden>
    <label>Width <input name="width" type="number" min="200" max="8000" required></label>
    <label>Height <input name="height" type="number" min="200" max="8000" required></label>
    <button value="png">PNG</button><button value="svg">SVG</button><button value="html">HTML</button>
  </form>
  <div class="bnviz-trouble" role="alert" hidden></div>
</div>
`;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @param {string} text */
export const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const pageColour = () => getComputedStyle(document.querySelector(".stApp") ?? document.body).backgroundColor;

export class Frame {
  isOpen = true;
  frames = 0;
  glide = new Glide();
  /** @type {FigureData | undefined} */
  data;
  #look = "";
  /** @type {Record<string, string>} */
  #filled = {};

  /**
   * @param {Element} place
   * @param {(click: object) => number} report
   */
  constructor(place, report) {
    place.innerHTML = TEMPLATE;
    this.report = report;
    this.host = Object.assign(/** @type {HTMLElement} */ (place.firstElementChild), { plot: this });
    /** @type {HTMLElement & Partial<Figure>} */
    this.graph = this.part("graph");
    this.tip = this.part("tip");
    this.graph.addEventListener("pointermove", (event) => this.#hover(event));
    this.graph.addEventListener("pointerleave", () => {
      this.tip.hidden = true;
      this.pointAt(undefined);
    });
    this.part("save").addEventListener("click", () => this.#offerSaving());
    this.part("enlarge").addEventListener("click", () => this.#enlarge());
    this.host.addEventListener(
      "toggle",
      () => this.host.matches(":popover-open") || this.host.removeAttribute("popover"),
    );
    this.part("saving").addEventListener("submit", (event) => this.#save(event));
    this.part("choices").addEventListener("change", ({ target }) => {
      if (target instanceof HTMLSelectElement) report({ choice: target.value });
    });
    this.resizing = new ResizeObserver(() => this.request());
    this.resizing.observe(this.graph);
    // Streamlit tells a component nothing when the theme changes.
    this.watching = setInterval(() => {
      if (!this.host.isConnected) this.close();
      else if (this.#look !== `${pageColour()} ${this.largeType} ${this.smallestType}`) this.request();
    }, 500);
  }

  // A chart and a graph each have their own of the next six.
  request() {}

  /** @param {Target | undefined} _target */
  pointAt(_target) {}

  /**
   * The pixels, within the element, of a target's corners or of its point.
   * @param {Target} target
   */
  pixels(target) {
    return target.box ?? target.point ?? [];
  }

  savedSize() {
    return [640, 400];
  }

  /** @type {(width: number, height: number) => Promise<string>} */
  async svg(_width, _height) {
    throw new Error("This figure has no picture.");
  }

  /** @type {(width: number, height: number) => Promise<string>} */
  async html(width, height) {
    return this.svg(width, height);
  }

  /** @param {string} name */
  part(name) {
    return /** @type {HTMLElement} */ (this.host.querySelector(`.bnviz-${name}`));
  }

  close() {
    this.isOpen = false;
    clearInterval(this.watching);
    this.resizing.disconnect();
  }

  /**
   * @param {FigureData} data
   * @param {number} _lastAct
   */
  update(data, _lastAct) {
    const before = this.data;
    if (data === before) return;
    this.data = data;
    this.host.dataset.name = data.name;
    this.host.ariaLabel = data.description;
    const { label = "", options = [], chosen } = data.choices ?? {};
    const listed = options.map((option) => `<option${option === chosen ? " selected" : ""}>${option}</option>`);
    this.fill(
      "choices",
      listed.length ? `<select aria-label="${label}" title="${label}">${listed.join("")}</select>` : "",
    );
    if (data.figure === before?.figure) return;
    // The tooltip quotes the figure that it was opened on.
    this.tip.hidden = true;
    this.glide.restart(data.glides && data.description === before?.description);
    this.request();
  }

  /**
   * Only on a change, since a button that is replaced between press and release gets no click.
   * @param {string} name
   * @param {string} markup
   */
  fill(name, markup) {
    if (this.#filled[name] !== markup) this.part(name).innerHTML = this.#filled[name] = markup;
  }

  /**
   * What each of the figure's colours becomes on that background, or on the page's own.
   * @param {string} [other]
   */
  theme(other) {
    const [background, { dark = {}, paper = "" } = {}] = [other ?? pageColour(), this.data];
    if (!other) {
      this.#look = `${background} ${this.largeType} ${this.smallestType}`;
      this.host.style.setProperty("--paper", background);
    }
    const brightness = (background.match(/[\d.]+/g) ?? []).slice(0, 3).reduce((sum, part) => sum + Number(part), 0);
    const swaps = { ...(background !== WHITE && brightness < 384 ? dark : {}), [paper]: background };
    return (/** @type {string} */ colour) => swaps[colour] ?? colour;
  }

  /** @param {string} text */
  complain(text) {
    Object.assign(this.part("trouble"), { textContent: text, hidden: !text });
  }

  /** @param {MouseEvent} event */
  pointer(event) {
    const frame = this.graph.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  }

  /**
   * @param {MouseEvent} event
   * @returns {Target | undefined}
   */
  targetAt(event) {
    const [x, y] = this.pointer(event);
    let [nearest, reach] = [undefined, POINT_REACH];
    for (const target of this.graph.layout?.meta?.targets ?? []) {
      const [a, b, c, d] = this.pixels(target);
      if (target.box && (x - a) * (x - c) <= 0 && (y - b) * (y - d) <= 0) return target;
      // An arc yields to a dot that is about as near.
      const distance = Math.hypot(x - a, y - b) + (target.arc ? 7 : 0);
      if (target.point && distance < reach) [nearest, reach] = [target, distance];
    }
    return nearest;
  }

  /**
   * Returns the number of the act, or 0.
   * @param {MouseEvent} event
   */
  click(event) {
    const { node, state, arc, setting } = this.targetAt(event) ?? {};
    return this.data?.clickable ? this.report({ node, state, arc, setting }) : 0;
  }

  get largeType() {
    return Boolean(this.host.popover || document.querySelector(".bnviz-presenting"));
  }

  /** In pixels. In presentation mode it follows the page's own type. */
  get smallestType() {
    const isFullScreen = document.querySelector(".bnviz-top") && document.querySelector(".bnviz-presenting");
    return isFullScreen ? Math.floor(Number.parseFloat(getComputedStyle(this.host).fontSize)) : TYPE;
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    const target = event.buttons || event.pointerType === "touch" ? undefined : this.targetAt(event);
    this.host.classList.toggle("bnviz-pointing", Boolean(target && this.data?.clickable));
    this.tip.hidden = !target;
    this.pointAt(target);
    if (!target) return;
    const [x, y] = this.pointer(event);
    this.tip.textContent = target.tip;
    const below = y + 16 + this.tip.offsetHeight < this.host.clientHeight;
    this.tip.style.left = `${clamp(x + 14, 0, this.host.clientWidth - this.tip.offsetWidth)}px`;
    this.tip.style.top = `${Math.max(below ? y + 16 : y - 10 - this.tip.offsetHeight, 0)}px`;
  }

  // Over the whole page, until Escape or a click beside it.
  #enlarge() {
    this.host.popover = this.host.popover ? null : "auto";
    if (this.host.popover) this.host.showPopover();
  }

  #offerSaving() {
    const form = this.part("saving");
    form.hidden = !form.hidden;
    form.querySelectorAll("input").forEach((field, k) => {
      field.value ||= String(this.savedSize()[k]);
    });
  }

  /** @param {SubmitEvent} event */
  async #save(event) {
    event.preventDefault();
    const [form, format] = [this.part("saving"), event.submitter?.getAttribute("value")];
    const [width, height] = [...form.querySelectorAll("input")].map((field) => field.valueAsNumber);
    try {
      const text = await (format === "html" ? this.html(width, height) : this.svg(width, height));
      download(
        `${this.data?.name}.${format}`,
        format === "png" ? await rasterised(text, width, height) : new Blob([text]),
      );
      form.hidden = true;
    } catch {
      this.complain("The figure could not be saved. Check the connection to the server, or choose a smaller size.");
    }
  }
}
