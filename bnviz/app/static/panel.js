// Markup from the server whose buttons and fields report back. A live update keeps scrolling, focus and typing.

const CONTROLS = "button, input, [tabindex]";

class Panel {
  constructor(host) {
    this.host = host;
    host.addEventListener("click", (event) => this.click(event));
    host.addEventListener("pointerdown", () => this.holdUntilReleased());
    host.addEventListener("keydown", (event) => this.key(event));
    host.addEventListener("focusout", (event) => this.endTyping(event.target));
  }

  update(markup, report) {
    [this.markup, this.report] = [markup, report];
    this.show();
  }

  show() {
    if (this.pressed || this.field || this.markup === this.shown) return;
    const all = (selector) => [...this.host.querySelectorAll(selector)];
    const focused = all(CONTROLS).indexOf(document.activeElement);
    const scrolls = new Map(all("[data-scroll]").map((part) => [part.dataset.scroll, [part.scrollLeft, part.scrollTop]]));
    this.host.innerHTML = this.shown = this.markup;
    for (const part of all("[data-scroll]")) part.scrollTo(...(scrolls.get(part.dataset.scroll) ?? [0, 0]));
    all(CONTROLS)[focused]?.focus({ preventScroll: true });
  }

  // An element that is replaced between press and release gets no click.
  holdUntilReleased() {
    this.pressed = true;
    const over = new AbortController();
    const release = () => {
      over.abort();
      setTimeout(() => {
        this.pressed = false;
        this.show();
      }, 50);
    };
    for (const kind of ["pointerup", "pointercancel"]) window.addEventListener(kind, release, { signal: over.signal });
  }

  click(event) {
    const control = event.target.closest("[data-act]");
    if (!control) return;
    const act = JSON.parse(control.dataset.act);
    if (act.text === undefined) return this.report(act);
    this.field = Object.assign(document.createElement("input"), { value: act.text, placeholder: control.textContent, ariaLabel: control.title, act });
    control.replaceWith(this.field);
    this.field.focus();
  }

  key({ key }) {
    if (this.field && key === "Escape") this.field.value = this.field.act.text;
    if (key === "Enter" || key === "Escape") this.field?.blur();
  }

  endTyping(field) {
    if (field !== this.field) return;
    this.field = this.shown = undefined;
    if (field.value !== field.act.text) this.report({ ...field.act, text: field.value });
    setTimeout(() => this.show());
  }
}

export default function ({ data, parentElement, setTriggerValue }) {
  const host = parentElement.querySelector(".bnviz-panel");
  host.panel ??= new Panel(host);
  host.panel.update(data.markup, clickReporter(host, data.heard, setTriggerValue));
}
