// Draws a Plotly figure into one reused element, so that live updates keep zoom and never flicker.

const RETRY_MILLISECONDS = 2000;
const [SMALLEST_TYPE, LARGE_TYPE] = [11, 1.3];

function loadPlotly(path) {
  window.bnvizPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: new URL(path, location.href) });
    script.onload = script.onerror = () => {
      if (window.Plotly) return resolve(window.Plotly);
      script.remove();
      delete window.bnvizPlotly;
      reject(new Error("plotly.js was not loaded"));
    };
    document.head.append(script);
  });
  return window.bnvizPlotly;
}

function scaleType(part, factor) {
  for (const [key, value] of Object.entries(part)) {
    if (/font$/.test(key) && value?.size) value.size = Math.max(Math.round(value.size * factor), SMALLEST_TYPE);
    else if (value && typeof value === "object" && !["x", "y", "z"].includes(key)) scaleType(value, factor);
  }
}

class Chart extends Frame {
  constructor(host) {
    super(host);
    this.graph.addEventListener("pointerdown", (event) => this.press(event), true);
    // The same object every time, since a changed one makes Plotly rebuild the whole plot.
    this.settings = { displayModeBar: false, showTips: false, doubleClick: "reset" };
  }

  close() {
    super.close();
    window.Plotly?.purge(this.graph);
  }

  // A redraw would cancel a drag, so it waits for that to end.
  async request() {
    this.stale = true;
    if (this.drawing || this.pressed || !this.data) return;
    this.drawing = true;
    try {
      const Plotly = await this.library();
      while (Plotly && this.stale && !this.pressed && this.graph.clientWidth > 0) {
        this.stale = false;
        await this.draw(Plotly);
      }
    } finally {
      this.drawing = false;
    }
  }

  async library() {
    while (this.host.isConnected) {
      const Plotly = await loadPlotly(this.data.library).catch(() => undefined);
      this.complain(Plotly ? "" : "The chart library could not be loaded from the server. Trying again…");
      if (Plotly) return Plotly;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
  }

  async draw(Plotly) {
    const figure = this.figure();
    // Large type would leave a low chart no room for its curves.
    scaleType(figure, this.largeType ? clamp(this.graph.clientHeight / 220, 1.1, LARGE_TYPE) : 1);
    if (this.host.popover) for (const { line, marker } of figure.data) {
      if (line?.width) line.width *= 1.5;
      if (typeof marker?.size === "number") marker.size *= 1.5;
    }
    Object.assign(figure.layout, { width: this.graph.clientWidth, height: this.graph.clientHeight });
    // On a touch screen, a swipe over a chart should scroll the page.
    if (matchMedia("(pointer: coarse)").matches) figure.layout.dragmode = false;
    await Plotly.react(this.graph, figure.data, figure.layout, this.settings);
    this.host.dataset.frames = ++this.frames;
  }

  // Plotly's own click event gets lost during live updates, so the pointer is tested here.
  press(down) {
    if (down.button !== 0 || down.target.closest(".legend")) return;
    this.pressed = true;
    const release = (up) => {
      for (const kind of ["pointerup", "pointercancel"]) window.removeEventListener(kind, release, true);
      if (up.type === "pointerup" && Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < CLICK_SLOP) this.click(up);
      setTimeout(() => {
        this.pressed = false;
        if (this.stale) this.request();
      });
    };
    for (const kind of ["pointerup", "pointercancel"]) window.addEventListener(kind, release, true);
  }

  // The pixels, within the element, of a target's corners or of its point.
  pixels(target) {
    const axes = [this.graph._fullLayout.xaxis, this.graph._fullLayout.yaxis];
    return (target.box ?? target.point).map((value, k) => axes[k % 2]._offset + axes[k % 2].d2p(value));
  }

  savedSize() {
    return [640, 400];
  }

  forPaper(width, height) {
    const { data, layout } = themed(this.data, WHITE);
    const showlegend = layout.meta?.legendWhenSaved ?? layout.showlegend;
    return { data, layout: { ...layout, width, height, showlegend, font: { ...layout.font, family: SAVED_FONT } } };
  }

  async svg(width, height) {
    const address = await window.Plotly.toImage(this.forPaper(width, height), { format: "svg", width, height });
    return decodeURIComponent(address.slice(address.indexOf(",") + 1));
  }

  async html(width, height) {
    const response = await fetch(new URL(this.data.library, location.href));
    if (!response.ok) throw new Error(response.statusText);
    const figure = { ...this.forPaper(width, height), config: { displaylogo: false, showSendToCloud: false } };
    return webPage('<div id="figure"></div>', await response.text(), `Plotly.newPlot("figure", ${asScript(figure)})`);
  }
}
