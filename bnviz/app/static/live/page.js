// The browser's end of the live view: it draws each frame into the page's live parts, and sends the user's acts.

import "../build/gestures.js";
import "./definitions.js";
import { showFigures } from "../figure/figures.js";
import { download } from "../figure/saving.js";
import { Connection } from "./connection.js";
import { Controls } from "./controls.js";
import { pressByTheClock } from "./pressing.js";
import { BrowserStore } from "./storage.js";

/**
 * @typedef {{markup: string, figures: Record<string, import("../figure/frame.js").FigureData>}} Part
 * @typedef {object} Frame What `Tab.frame` returns.
 * @property {Record<string, Part>} [parts]
 * @property {boolean} [takesActs]
 * @property {number} [lastAct]
 * @property {number[]} [refused]
 * @property {number} [actions]
 * @property {number} [outdatedRun]
 * @property {Record<string, string> | null} [address]
 * @typedef {{kind: "act", id: number, seen: number, to: string, act: object, file?: ArrayBuffer}} ActMessage
 * @typedef {[path: string[], value?: unknown]} Change
 */

const LOST = "The connection to the server is lost. Trying again… What you do meanwhile is sent once it is back.";
const LONGEST_PAGE_CHANGE = 5000;

class LivePage {
  /** @type {Frame} */
  #frame = {};
  /** @type {Map<HTMLElement, string>} */
  #parts = new Map();
  /** @type {ActMessage[]} Those that the server has not confirmed. */
  #acts = [];
  #lastAct = 0;
  #lastSent = 0;
  /** @type {Connection | undefined} */
  #connection;
  #failures = 0;
  /** @type {HTMLElement} */
  #status = document.createElement("div");
  #banner = Object.assign(document.createElement("div"), { className: "bnviz-lost", role: "alert", textContent: LOST });
  #rerun = () => {};
  #scriptRun = "";
  #rerunAskedAfter = 0;
  #leavingUntil = 0;
  /** @type {number | undefined} The count of the user's actions at which the address was last written. */
  #addressedAt;
  #controls = new Controls((to, act, file) => this.act(to, act, file));
  #store = new BrowserStore((message, body) => this.#connection?.send(message, body));

  constructor() {
    addEventListener("click", ({ target }) => target instanceof Element && this.#noteClick(target), true);
    addEventListener("popstate", ({ isTrusted }) => {
      this.#leave();
      this.#addressedAt = undefined;
      if (isTrusted) this.act("history", { address: location.search });
    });
    pressByTheClock(() => this.#acts.length === 0);
    const unsent = this.#store.unsentText();
    if (unsent) this.act("drafts", unsent);
  }

  /**
   * Called with every run of the page's script.
   * @param {HTMLElement} host
   * @param {string} token
   * @param {string} run
   * @param {URL} assets
   * @param {() => void} rerun
   */
  mountConnection(host, token, run, assets, rerun) {
    if (run !== this.#scriptRun) this.#leavingUntil = 0;
    [this.#status, this.#scriptRun, this.#rerun] = [host, run, rerun];
    host.className = "bnviz-keeper";
    if (token !== this.#connection?.token) {
      // A server that was upgraded meanwhile needs its own scripts.
      if (!import.meta.url.startsWith(assets.href)) return location.reload();
      this.#connect(new URL("../live", assets), token);
    }
    this.#followServer();
  }

  /**
   * @param {string} name
   * @param {HTMLElement} host
   */
  mountPart(name, host) {
    host.className = "bnviz-live";
    if (this.#parts.get(host) !== name) {
      host.replaceChildren();
      this.#parts.set(host, name);
    }
    this.#draw();
  }

  /**
   * Returns the act's number, which comes back as `lastAct` in the first frame that shows its outcome.
   * @param {string} to
   * @param {object} act
   * @param {ArrayBuffer} [file]
   */
  act(to, act, file) {
    this.#lastAct = Math.max(this.#lastAct + 1, Date.now());
    if (to === "drafts") {
      this.#store.noteUnsentText(act);
      this.#acts = this.#acts.filter((earlier) => earlier.to !== to || earlier !== this.#acts.at(-1));
    }
    this.#acts.push({ kind: "act", id: this.#lastAct, seen: this.#frame.lastAct ?? 0, to, act, file });
    this.#sendActs();
    this.#status.dataset.state = "busy";
    return this.#lastAct;
  }

  /**
   * @param {URL} address
   * @param {string} token
   */
  #connect(address, token) {
    this.#connection?.close();
    [this.#frame, this.#failures, this.#rerunAskedAfter] = [{}, 0, 0];
    this.#store.begin();
    this.#connection = new Connection(address, token, {
      opened: () => {
        // Streamlit may have ended the tab's session meanwhile, which only a run of the script brings to light.
        if (this.#failures) this.#rerun();
        [this.#frame, this.#failures, this.#lastSent, this.#rerunAskedAfter] = [{}, 0, 0, 0];
        this.#banner.remove();
        this.#connection?.askForFrame();
      },
      received: (message) => this.#receive(message),
      lost: () => {
        this.#status.dataset.state = "busy";
        if (this.#failures++ === 0) return;
        document.body.append(this.#banner);
        // A server that was restarted refuses the token, and a run of the script gets a new one.
        this.#rerun();
      },
    });
  }

  /** @param {{changes: Change[], order: import("./storage.js").Order | null, downloads: [string, string][]}} message */
  #receive({ changes, order, downloads }) {
    const connection = this.#connection;
    afterPainting(() => connection?.askForFrame());
    for (const change of changes) this.#frame = changed(this.#frame, ...change);
    this.#acts = this.#acts.filter(({ id }) => id > (this.#frame.lastAct ?? 0));
    this.#sendActs();
    this.#store.obey(order, this.#acts.length === 0);
    for (const [name, text] of downloads) download(name, new Blob([text]));
    this.#draw();
    this.#followServer();
  }

  /** @param {Element} target */
  #noteClick(target) {
    if (target.closest("a[href]:not([download])")) this.#leave();
    const key = target
      .closest("button:enabled")
      ?.closest('[class*="st-key-button_"]')
      ?.className.match(/st-key-(button_\w+)/)?.[1];
    if (!key) return;
    // Streamlit runs the script for its own button, but a busy server can lose the press itself.
    this.#rerunAskedAfter = Number(this.#scriptRun);
    this.act("buttons", { key });
  }

  #sendActs() {
    // Buttons work even while a restore is awaited, so that one which hangs blocks nothing.
    if (!this.#connection?.isOpen || !(this.#frame.takesActs || this.#acts.some(({ to }) => to === "buttons"))) return;
    for (const { file, ...act } of this.#acts) if (act.id > this.#lastSent) this.#connection.send(act, file);
    this.#lastSent = this.#lastAct;
  }

  #draw() {
    const { parts, lastAct = 0, refused = [] } = this.#frame;
    for (const [host, name] of this.#parts) {
      const part = parts?.[name];
      if (!host.isConnected) this.#parts.delete(host);
      else if (part) {
        this.#controls.show(host, part.markup, lastAct, refused);
        showFigures(host, part.figures, lastAct, (to, act) => this.act(to, act));
      }
    }
  }

  // The address bar and Streamlit's widgets follow the session, once the server has heard everything.
  #followServer() {
    const { address, actions, outdatedRun = 0, parts } = this.#frame;
    const isHeard = Boolean(parts) && this.#acts.length === 0;
    this.#status.dataset.state = isHeard && this.#store.isUpToDate && !outdatedRun ? "kept" : "busy";
    if (Date.now() < this.#leavingUntil) return;
    if (address && isHeard) {
      const query = `?${new URLSearchParams(address)}`;
      const isStep = this.#addressedAt !== undefined && actions !== this.#addressedAt;
      if (query !== `?${new URLSearchParams(location.search)}`) {
        history[isStep ? "pushState" : "replaceState"](history.state, "", query);
      }
      this.#addressedAt = actions;
    }
    if (outdatedRun > this.#rerunAskedAfter) {
      this.#rerunAskedAfter = outdatedRun;
      afterPainting(() => {
        if (Date.now() < this.#leavingUntil) this.#rerunAskedAfter = 0;
        else this.#rerun();
      });
    }
  }

  // A run that is asked for while Streamlit changes the page would be one of the old page, and undo the change.
  #leave() {
    this.#leavingUntil = Date.now() + LONGEST_PAGE_CHANGE;
    setTimeout(() => this.#followServer(), LONGEST_PAGE_CHANGE + 1);
  }
}

/**
 * A copy that shares all that did not change, so that a figure can tell by identity whether to draw again.
 * @param {any} value
 * @param {string[]} path
 * @param {unknown[]} replacement None, to delete.
 * @returns {any}
 */
function changed(value, [key, ...rest], ...replacement) {
  const { [key]: old, ...others } = value;
  if (rest.length) return { ...value, [key]: changed(old, rest, ...replacement) };
  return replacement.length ? { ...value, [key]: replacement[0] } : others;
}

/**
 * Or after a second, since a hidden tab is never painted.
 * @param {() => unknown} work
 */
function afterPainting(work) {
  const frame = requestAnimationFrame(() => {
    clearTimeout(fallback);
    setTimeout(work);
  });
  const fallback = setTimeout(() => {
    cancelAnimationFrame(frame);
    work();
  }, 1000);
}

export const page = new LivePage();
