// The buttons, fields and forms that views/components/markup.py writes. Each sends its `data-act` to the handler in
// the nearest `data-to`. The user can type ahead of a slow server: a field keeps its text until the server has it.

import { morphChildren } from "./morph.js";
import { numberLines, showFaultyLine } from "./text_area.js";

/** @typedef {HTMLInputElement | HTMLTextAreaElement} Field */

const TYPING = Number.POSITIVE_INFINITY;
const LONG_TEXT = 50_000; // characters, beyond which a text is sent twice a second rather than at every key
const SEVERAL_NUMBERS = /[\t\n;]|\d%?,? +\.?\d*[.,]\d|\.\d+,/;

export class Controls {
  /** @type {WeakMap<Element, number>} For a changed field, the act that carries its text, or TYPING. */
  #held = new WeakMap();
  /** @type {Map<number, {field: Field, text: string}>} Names that were added, in case they are refused. */
  #added = new Map();
  /** @type {WeakMap<Element, string>} */
  #markup = new WeakMap();
  #drawing = false;
  #timer = 0;

  /** @param {(to: string, act: object, file?: ArrayBuffer) => number} send */
  constructor(send) {
    this.send = send;
    this.#on("click", (target) => this.#click(target));
    this.#on("input", (target, event) => isField(target) && this.#input(target, event));
    this.#on("change", (target) => target instanceof HTMLSelectElement && this.#act(target, { text: target.value }));
    this.#on("submit", (target, event) => this.#submit(/** @type {HTMLFormElement} */ (target), event));
    this.#on("keydown", (target, event) => isField(target) && this.#key(target, event));
    this.#on("paste", (target, event) => isProbability(target) && this.#paste(target, event));
    this.#on("focusin", (target) => isProbability(target) && target.select());
    this.#on("focusout", (target) => isField(target) && this.#commit(target));
    this.#on("scroll", (target) => target instanceof HTMLTextAreaElement && numberLines(target));
    // A click would put the caret inside the number, where typing would not replace it.
    this.#on("mousedown", (target, event) => {
      if (!isProbability(target) || target === document.activeElement) return;
      event.preventDefault();
      target.focus();
    });
    document.addEventListener("keydown", (event) => this.#undoOrRedo(event));
    document.addEventListener("bnviz-act", (event) => send("tools", /** @type {CustomEvent} */ (event).detail));
  }

  /**
   * @param {HTMLElement} host
   * @param {string} markup
   * @param {number} lastAct The last act whose outcome the markup shows.
   * @param {number[]} refused
   */
  show(host, markup, lastAct, refused) {
    this.#drawing = true;
    if (this.#markup.get(host) !== markup || !host.firstChild) this.#redraw(host, markup);
    for (const field of host.querySelectorAll("input[data-act], input[type=file], textarea")) {
      if (isField(field) && (this.#held.get(field) ?? 0) <= lastAct) this.#reset(field);
    }
    // A name that was refused comes back, to be mended.
    for (const [id, { field, text }] of this.#added) {
      if (refused.includes(id) && !field.value) field.value = text;
      if (id <= lastAct) this.#added.delete(id);
    }
    this.#drawing = false;
  }

  /**
   * @param {HTMLElement} host
   * @param {string} markup
   */
  #redraw(host, markup) {
    const [focused, wasAsked] = [document.activeElement, host.querySelector("[data-autofocus]")];
    const hadFocus = isField(focused) && host.contains(focused);
    morphChildren(host, Object.assign(document.createElement("template"), { innerHTML: markup }).content);
    this.#markup.set(host, markup);
    if (hadFocus) this.#keepFocus(host, focused);
    const asking = host.querySelector("[data-autofocus]");
    if (!wasAsked && asking instanceof HTMLElement) asking.focus({ preventScroll: true });
    for (const area of host.querySelectorAll("textarea")) showFaultyLine(area);
  }

  /**
   * An edit can move a field to another row, where the worst rows come first.
   * @param {HTMLElement} host
   * @param {Field} field
   */
  #keepFocus(host, field) {
    const successor = host.querySelector(`[data-key="${CSS.escape(field.dataset.key ?? "")}"]`);
    if (field === document.activeElement || !isField(successor)) return;
    successor.focus();
    if (this.#held.has(field)) {
      successor.value = field.value;
      this.#held.set(successor, this.#held.get(field) ?? 0);
    } else successor.select();
  }

  /** @param {Field} field */
  #reset(field) {
    this.#held.delete(field);
    field.disabled = false;
    if (field.value === field.defaultValue) return;
    field.value = field.defaultValue;
    if (field instanceof HTMLTextAreaElement) numberLines(field);
    else if (field === document.activeElement) field.select();
  }

  /**
   * @template {keyof DocumentEventMap} Kind
   * @param {Kind} kind
   * @param {(target: Element, event: DocumentEventMap[Kind]) => unknown} listener
   */
  #on(kind, listener) {
    const inLiveParts = (/** @type {DocumentEventMap[Kind]} */ event) => {
      const { target } = event;
      const isOurs = target instanceof Element && target.closest(".bnviz-live") && !target.closest(".bnviz-figure");
      if (isOurs && !this.#drawing) listener(target, event);
    };
    document.addEventListener(kind, inLiveParts, true);
  }

  /**
   * @param {Element} control
   * @param {object} more
   * @param {ArrayBuffer} [file]
   */
  #act(control, more = {}, file = undefined) {
    const to = control.closest("[data-to]")?.getAttribute("data-to") ?? "";
    return this.send(to, { ...JSON.parse(control.getAttribute("data-act") ?? "{}"), ...more }, file);
  }

  /** @param {Field} field */
  #commit(field) {
    if (this.#held.get(field) === TYPING && field.dataset.act)
      this.#held.set(field, this.#act(field, { text: field.value }));
    if (field.hasAttribute("data-own")) setTimeout(() => field.remove());
  }

  /** @param {Element} target */
  #click(target) {
    const control = target.closest("[data-act]:not(form, input, select, textarea)");
    if (!(control instanceof HTMLElement)) return;
    if (control.dataset.edits === undefined) return this.#act(control);
    // A button that renames something gives way to a field.
    const field = Object.assign(document.createElement("input"), {
      ariaLabel: control.title,
      placeholder: control.dataset.placeholder ?? control.textContent,
    });
    Object.assign(field.dataset, { own: "", act: control.dataset.act });
    field.defaultValue = control.dataset.edits;
    control.before(field);
    field.focus();
  }

  /**
   * @param {Field} field
   * @param {Event} event
   */
  #input(field, event) {
    this.#held.set(field, TYPING);
    if (field instanceof HTMLInputElement && field.files) return this.#upload(field, field.files[0]);
    const isSuggestion = !(event instanceof InputEvent) || event.inputType === "insertReplacementText";
    if (field instanceof HTMLTextAreaElement) numberLines(field);
    else if (field.list && isSuggestion) field.form?.requestSubmit();
    if (!field.hasAttribute("data-live")) return;
    if (field.value.length < LONG_TEXT) return this.#commit(field);
    this.#timer ||= setTimeout(() => {
      this.#timer = 0;
      this.#commit(field);
    }, 500);
  }

  /**
   * The server words the refusal of a file that is too large or cannot be read.
   * @param {HTMLInputElement} field
   * @param {File | undefined} file
   */
  async #upload(field, file) {
    if (!file) return;
    field.disabled = true;
    const bytes = file.size > Number(field.dataset.most) ? undefined : await file.arrayBuffer().catch(() => undefined);
    this.#held.set(field, this.#act(field, { name: file.name, size: file.size }, bytes));
  }

  /**
   * @param {HTMLFormElement} form
   * @param {Event} event
   */
  #submit(form, event) {
    event.preventDefault();
    const field = form.querySelector("[data-adds]");
    if (isField(field) && !field.value.trim()) return field.focus();
    const id = this.#act(form, Object.fromEntries(new FormData(form)));
    if (!isField(field)) return;
    this.#added.set(id, { field, text: field.value });
    this.#reset(field);
    field.focus();
  }

  /**
   * @param {Field} field
   * @param {KeyboardEvent} event
   */
  #key(field, event) {
    const { key } = event;
    if (event.isComposing || !field.dataset.act) return;
    if (field instanceof HTMLTextAreaElement) {
      if (key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      this.#commit(field);
      const apply = field.closest(".bnviz-form")?.querySelector("button.primary");
      return apply && this.#act(apply);
    }
    if (key === "Escape") this.#reset(field);
    if (key === "Enter") {
      this.#commit(field);
      field.select();
    }
    if (field.hasAttribute("data-own") && ["Enter", "Escape"].includes(key)) field.blur();
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (step && field.dataset.column) {
      const column = [...(field.closest("table")?.querySelectorAll(`[data-column="${field.dataset.column}"]`) ?? [])];
      /** @type {HTMLElement | undefined} */ (column[column.indexOf(field) + step])?.focus();
      event.preventDefault();
    }
  }

  /**
   * @param {Field} field
   * @param {ClipboardEvent} event
   */
  #paste(field, event) {
    const text = event.clipboardData?.getData("text") ?? "";
    if (!SEVERAL_NUMBERS.test(text.trim())) return;
    event.preventDefault();
    this.#reset(field);
    this.#act(field, { do: "paste", text });
  }

  /**
   * While there is typing to take back, the keys belong to the field.
   * @param {KeyboardEvent} event
   */
  #undoOrRedo(event) {
    const [key, { target }, form] = [event.key?.toLowerCase(), event, document.querySelector(".bnviz-form")];
    const isSettled =
      target instanceof HTMLInputElement && target.closest(".bnviz-form") && this.#held.get(target) !== TYPING;
    if (!form || !(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
    if (isField(target) && !isSettled) return;
    event.preventDefault();
    this.#act(form, { do: key === "y" || event.shiftKey ? "redo" : "undo" });
  }
}

/**
 * @param {unknown} element
 * @returns {element is Field}
 */
function isField(element) {
  return element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement;
}

/**
 * @param {Element} element
 * @returns {element is HTMLInputElement}
 */
function isProbability(element) {
  return element.matches("input.probability");
}
