// Markup from the server with fields, buttons and forms in it. What the user does goes into one queue for the
// page, which is sent until the server has heard it, so that the user can type ahead of a slow server.

const IDLE_MILLISECONDS = 2000; // after which a long text is sent even though it was not left

class Queue {
  constructor() {
    Object.assign(this, { forms: new Set(), pending: [], last: 0, heard: 0 });
    document.addEventListener("bnviz-act", ({ detail }) => this.add(detail));
    document.addEventListener("keydown", (event) => this.shortcut(event));
  }

  get carrier() {
    for (const form of this.forms) if (!form.host.isConnected) this.forms.delete(form);
    return [...this.forms][0];
  }

  add(act) {
    this.last = Math.max(this.last + 1, Date.now());
    this.pending.push({ ...act, id: this.last, seen: this.heard });
    this.send(2000);
    return this.last;
  }

  send(patience) {
    clearTimeout(this.retry);
    if (!this.pending.length) return;
    this.carrier?.report([...this.pending]);
    this.retry = setTimeout(() => this.send(2 * patience), patience);
  }

  hear(heard) {
    this.heard = heard;
    this.pending = this.pending.filter(({ id }) => id > heard);
  }

  // While there is typing to take back, the keys belong to the field.
  shortcut(event) {
    const [key, { target }] = [event.key?.toLowerCase(), event];
    const typing = target.matches?.("input, textarea") && (target.typed || !target.closest(".bnviz-form") || target.matches("textarea"));
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key) || typing || !this.carrier) return;
    event.preventDefault();
    this.add({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
  }
}

class Form {
  constructor(host, queue) {
    Object.assign(this, { host, queue, added: new Map() });
    for (const kind of ["click", "input", "keydown", "paste", "submit", "focusin", "focusout", "pointerdown"]) {
      host.addEventListener(kind, (event) => this.drawing || this[kind](event));
    }
    host.addEventListener("scroll", ({ target }) => this.numberLines(target), true);
  }

  all(selector) {
    return [...this.host.querySelectorAll(selector)];
  }

  find(key) {
    return this.all("[data-key]").find((control) => control.dataset.key === key);
  }

  update(data, report) {
    Object.assign(this, { data, report });
    this.queue.forms.add(this);
    this.queue.hear(data.heard);
    // A name that was refused comes back, to be mended.
    for (const [id, { key, text }] of this.added) {
      const box = this.find(key);
      if (data.refused.includes(id) && box && !box.value) Object.assign(box, { value: text, typed: true });
      if (id <= data.heard) this.added.delete(id);
    }
    this.draw();
  }

  // Not while the markup is older than what the user has done, nor between a press and its click.
  draw() {
    const { queue, data } = this;
    const focused = this.host.contains(document.activeElement) ? document.activeElement : undefined;
    const behind = this.shown !== undefined && (queue.pending.length || data.heard !== queue.heard);
    if (behind || this.pressed || (focused?.typed && focused.dataset.act) || data.markup === this.shown) return;
    const scrolls = new Map(this.all("[data-scroll]").map((part) => [part.dataset.scroll, [part.scrollLeft, part.scrollTop]]));
    const drafts = this.all("form [data-key]").filter((control) => control.typed);
    const { selectionStart: start, selectionEnd: end, value } = focused ?? {};
    const wasAsked = this.all("[data-autofocus]").length;
    this.drawing = true;
    this.host.innerHTML = this.shown = data.markup;
    for (const draft of drafts) Object.assign(this.find(draft.dataset.key) ?? {}, { value: draft.value, typed: true });
    const successor = (!wasAsked && this.all("[data-autofocus]")[0]) || (focused && this.find(focused.dataset.key));
    successor?.focus({ preventScroll: true });
    if (successor?.value === value) successor?.setSelectionRange?.(start, end);
    else if (successor?.matches("input")) successor.select();
    for (const part of this.all("[data-scroll]")) part.scrollTo(...(scrolls.get(part.dataset.scroll) ?? [0, 0]));
    // An edit can move its row, where the worst rows come first.
    if (successor?.matches(".bnviz-rows input")) successor.scrollIntoView({ block: "nearest" });
    for (const area of this.all("textarea")) this.showFaultyLine(area);
    this.drawing = false;
  }

  act(control, more) {
    return this.queue.add({ ...JSON.parse(control.dataset.act), ...more });
  }

  commit(field) {
    if (!field.typed || !field.dataset.act) return;
    clearTimeout(this.idle);
    field.typed = false;
    this.shown = ""; // so that a refused value is drawn over
    this.act(field, { text: field.value });
  }

  click({ target }) {
    const control = target.closest("button[data-act]");
    if (control) this.act(control);
  }

  input({ target, inputType }) {
    target.typed = true;
    if (target.list && (inputType ?? "insertReplacementText") === "insertReplacementText") target.form.requestSubmit();
    if (!target.matches("textarea")) return;
    this.numberLines(target);
    clearTimeout(this.idle);
    this.idle = setTimeout(() => this.act(target, { text: target.value }), IDLE_MILLISECONDS);
  }

  submit(event) {
    event.preventDefault();
    const box = event.target.querySelector("[data-adds]");
    if (box && !box.value.trim()) return box.focus();
    const id = this.act(event.target, Object.fromEntries(new FormData(event.target)));
    if (!box) return;
    this.added.set(id, { key: box.dataset.key, text: box.value });
    Object.assign(box, { value: "", typed: false }).focus();
  }

  keydown(event) {
    const { target, key } = event;
    if (event.isComposing) return;
    if (target.matches("textarea") && key === "Enter" && (event.ctrlKey || event.metaKey)) {
      this.commit(target);
      this.all("button.primary")[0].click();
    }
    if (!target.matches("input[data-act]")) return;
    if (key === "Escape") Object.assign(target, { value: target.defaultValue, typed: false }).select();
    if (key === "Enter") (this.commit(target), target.select());
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 }[key];
    if (step && target.dataset.column) {
      const column = this.all(`[data-column="${target.dataset.column}"]`);
      column[column.indexOf(target) + step]?.focus();
      event.preventDefault();
    }
  }

  paste(event) {
    const [{ target }, text] = [event, event.clipboardData.getData("text")];
    if (!target.matches("input.probability") || !/[\t\n;]|\d%?,? +\.?\d*[.,]\d|\.\d+,/.test(text.trim())) return;
    event.preventDefault();
    Object.assign(target, { value: target.defaultValue, typed: false });
    this.act(target, { do: "paste", text });
  }

  focusin({ target }) {
    if (target.matches("input.probability")) target.select();
  }

  focusout({ target }) {
    this.commit(target);
    setTimeout(() => this.draw());
  }

  pointerdown(event) {
    // A click would put the caret inside the number, where typing would not replace it.
    if (event.target.matches("input.probability:not(:focus)")) this.host.addEventListener("click", () => event.target.select(), { once: true });
    this.pressed = true;
    const over = new AbortController();
    const release = () => (over.abort(), setTimeout(() => ((this.pressed = false), this.draw()), 50));
    for (const kind of ["pointerup", "pointercancel", "blur"]) window.addEventListener(kind, release, { signal: over.signal });
  }

  // Only the numbers in view are written, since a pasted file can have very many lines.
  numberLines(area) {
    if (!area.matches?.("textarea")) return;
    const [gutter, height] = [area.previousElementSibling, parseFloat(getComputedStyle(area).lineHeight)];
    const first = Math.floor(area.scrollTop / height);
    const count = Math.min(area.value.split("\n").length - first, area.clientHeight / height + 2);
    gutter.textContent = Array.from({ length: count }, (_, k) => first + k + 1).join("\n");
    gutter.scrollTop = area.scrollTop - first * height;
  }

  showFaultyLine(area) {
    const top = (area.dataset.line - 1) * parseFloat(getComputedStyle(area).lineHeight);
    if (top < area.scrollTop || top > area.scrollTop + area.clientHeight - 30) area.scrollTop = top - area.clientHeight / 2;
    this.numberLines(area);
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const host = parentElement.querySelector(".bnviz-form");
  host.form ??= new Form(host, (window.bnvizActs ??= new Queue()));
  host.form.update(data, (acts) => setTriggerValue("acts", acts));
}
