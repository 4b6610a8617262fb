// What a chart and a graph share: the theme, the tooltip, clicks, and saving.
// The files of this folder are joined into one module by mount.js.

const CLICK_SLOP = 6;
const POINT_REACH = 14;
const WHITE = "#ffffff";
const SAVED_FONT = "Helvetica, Arial, sans-serif";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function pageColour() {
  return getComputedStyle(document.querySelector(".stApp") ?? document.body).backgroundColor;
}

function themed({ figure, dark, paper }, background) {
  const isDark = background !== WHITE && background.match(/[\d.]+/g).slice(0, 3).reduce((sum, part) => sum + +part, 0) < 384;
  const swaps = { ...(isDark ? dark : {}), [paper]: background };
  return JSON.parse(figure.replace(/"(#[0-9a-f]{6})"/g, (_, colour) => `"${swaps[colour] ?? colour}"`));
}

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function webPage(body, ...scripts) {
  const tags = scripts.map((code) => `<script>${code.replaceAll("</script", "<\\/script")}<\/script>`);
  return `<!doctype html><meta charset="utf-8"><title>bnviz</title>${body}${tags.join("")}`;
}

const asScript = (value) => JSON.stringify(value).replaceAll("<", "\\u003c");

async function rasterised(svg, width, height) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  // Three pixels for each one chosen: about 300 dots an inch.
  const scale = Math.min(3, 8000 / Math.max(width, height));
  const canvas = Object.assign(document.createElement("canvas"), { width: scale * width, height: scale * height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

// A subclass gives request(), pixels(target), savedSize(), svg(width, height) and html(width, height).
class Frame {
  constructor(host) {
    this.host = host;
    this.frames = 0;
    this.graph = this.part("graph");
    this.tip = this.part("tip");
    this.graph.addEventListener("pointermove", (event) => this.hover(event));
    this.graph.addEventListener("pointerleave", () => {
      this.tip.hidden = true;
      this.pointAt?.();
    });
    this.part("save").addEventListener("click", () => this.offerSaving());
    this.part("enlarge").addEventListener("click", () => this.enlarge());
    host.addEventListener("toggle", ({ newState }) => newState === "closed" && (host.popover = null));
    this.part("saving").addEventListener("submit", (event) => this.save(event));
    this.part("choices").addEventListener("click", ({ target }) => target.value && this.report({ choice: target.value }));
    this.resizing = new ResizeObserver(() => this.request());
    this.resizing.observe(this.graph);
    // Streamlit tells a component nothing when the theme changes or when it leaves the page.
    this.watching = setInterval(() => this.watch(), 500);
  }

  part(name) {
    return this.host.querySelector(`.bnviz-${name}`);
  }

  watch() {
    if (!this.host.isConnected) this.close();
    else if (this.look !== `${pageColour()} ${this.largeType}`) this.request();
  }

  close() {
    clearInterval(this.watching);
    this.resizing.disconnect();
    delete this.host.plot;
  }

  update(data, report) {
    const changed = data.figure !== this.data?.figure;
    [this.data, this.report] = [data, report];
    this.host.style.setProperty("--height", data.height);
    this.host.dataset.name = data.name;
    this.host.setAttribute("aria-label", data.description);
    const { label = "", options = [], chosen } = data.choices ?? {};
    this.part("choices").ariaLabel = label;
    this.fill("choices", options.map((option) => `<button type="button" value="${option}" aria-pressed="${option === chosen}">${option}</button>`).join(""));
    if (!changed) return;
    // The tooltip quotes the figure that it was opened on.
    this.tip.hidden = true;
    this.request();
  }

  // Only on a change, since a button that is replaced between press and release gets no click.
  fill(name, markup) {
    const part = this.part(name);
    if (part.markup !== markup) part.innerHTML = part.markup = markup;
  }

  // The figure in the page's present colours.
  figure() {
    this.look = `${pageColour()} ${this.largeType}`;
    this.host.style.setProperty("--paper", pageColour());
    return themed(this.data, pageColour());
  }

  complain(text) {
    Object.assign(this.part("trouble"), { textContent: text, hidden: !text });
  }

  pointer(event) {
    const frame = this.graph.getBoundingClientRect();
    return [event.clientX - frame.left, event.clientY - frame.top];
  }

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

  click(event) {
    const { node, state, arc, setting } = this.targetAt(event) ?? {};
    if (this.data.clickable) this.report({ node, state, arc, setting });
  }

  hover(event) {
    const target = event.buttons || event.pointerType === "touch" ? undefined : this.targetAt(event);
    this.host.classList.toggle("bnviz-pointing", Boolean(target) && this.data.clickable);
    this.tip.hidden = !target;
    this.pointAt?.(target);
    if (!target) return;
    const [x, y] = this.pointer(event);
    this.tip.textContent = target.tip;
    const below = y + 16 + this.tip.offsetHeight < this.host.clientHeight;
    this.tip.style.left = `${clamp(x + 14, 0, this.host.clientWidth - this.tip.offsetWidth)}px`;
    this.tip.style.top = `${Math.max(below ? y + 16 : y - 10 - this.tip.offsetHeight, 0)}px`;
  }

  // Over the whole page, until Escape or a click beside it.
  enlarge() {
    this.host.popover = this.host.popover ? null : "auto";
    if (this.host.popover) this.host.showPopover();
  }

  get largeType() {
    return Boolean(this.host.popover || document.querySelector(".bnviz-presenting"));
  }

  offerSaving() {
    const form = this.part("saving");
    form.hidden = !form.hidden;
    if (!form.elements.width.value) [form.elements.width.value, form.elements.height.value] = this.savedSize();
  }

  async save(event) {
    event.preventDefault();
    const [form, format] = [event.target, event.submitter.value];
    const size = [form.elements.width.valueAsNumber, form.elements.height.valueAsNumber];
    try {
      const text = await (format === "html" ? this.html(...size) : this.svg(...size));
      download(`${this.data.name}.${format}`, format === "png" ? await rasterised(text, ...size) : new Blob([text]));
      form.hidden = true;
    } catch {
      this.complain("The figure could not be saved. Check the connection to the server, or choose a smaller size.");
    }
  }
}
