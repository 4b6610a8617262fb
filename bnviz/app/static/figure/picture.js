// A network as SVG at one zoom. The room that each node has decides its detail; text is never below 11 px.
// @ts-nocheck

import { clamp, escaped } from "./frame.js";

const TYPE = 11;
const [HEAD, ROW] = [17, 14.5];
const [NUMBER, BAR] = [37, 29]; // the least widths of a card's columns, with their margins
// From most to least detail, with the pixels that a node needs at the smallest type.
const DETAILS = [
  { name: "cards", width: 112, height: (rows) => HEAD + ROW * rows + 3 },
  { name: "beliefs", width: 68, height: () => 34 },
  { name: "bars", width: 58, height: () => 21 },
];
const MOST_NEEDED_ROWS = 4;

const ruler = document.createElement("canvas").getContext("2d");
export const widths = new Map();

function textWidth(text, size, weight, family) {
  const key = `${weight} ${family} ${text}`;
  if (!widths.has(key)) {
    ruler.font = `${weight} 100px ${family}`;
    widths.set(key, ruler.measureText(text).width / 100);
  }
  return widths.get(key) * size;
}

const rounded = (value) => Math.round(value * 10) / 10;
export const rect = (x, y, width, height, more) =>
  `<rect x="${rounded(x)}" y="${rounded(y)}" width="${rounded(Math.max(width, 0))}" height="${rounded(height)}" ${more}/>`;
const digits = (value, count) => String(Number(value.toPrecision(count)));

// The pixels between two nodes, for the arcs.
const gapsOf = (graph) => (graph.roomy ? [18, 18] : [6, 10]);

// The size of a cell at which each node is a card.
export function cellForCards(graph) {
  const rows = Math.min(MOST_NEEDED_ROWS, graph.states.reduce((most, states) => Math.max(most, states.length), 1));
  return [DETAILS[0].width + gapsOf(graph)[0], DETAILS[0].height(rows) + gapsOf(graph)[1]];
}

// The width, at the smallest type, in which no name of a node is cut. One very long name does not set the size of all.
function wholeWidth(title, states, family) {
  const names = states.reduce((most, state) => Math.max(most, textWidth(state, TYPE, 400, family)), 0);
  return Math.min(Math.max(textWidth(title, TYPE, 600, family) + 5, names + NUMBER + BAR + 4), 170);
}

export function widestNode(graph, family, asCards) {
  graph.widest ??= {};
  const widthOf = (title, place) => wholeWidth(title, asCards ? graph.states[place] : [], family);
  return (graph.widest[[family, asCards]] ??= graph.titles.reduce((most, title, place) => Math.max(most, widthOf(title, place)), 0));
}

export function detailAt(graph, scales) {
  const [across, down] = graph.cell.map((size, k) => size * scales[k] + 0.01);
  const [forCards, gaps] = [cellForCards(graph), gapsOf(graph)];
  const needs = (detail) => (detail === DETAILS[0] ? forCards : [detail.width + gaps[0], detail.height() + gaps[1]]);
  const detail = DETAILS.find((each) => across >= needs(each)[0] && down >= needs(each)[1]);
  return detail ? { ...detail, spare: Math.min(across / needs(detail)[0], down / needs(detail)[1]) } : { name: "dots", spare: 1 };
}

export class Picture {
  // A point of the drawing lies at point · view.scales + view.shift.
  constructor({ data, layout }, view, size, family, largest) {
    Object.assign(this, { traces: data, graph: layout.meta.graph, view, size, family, targets: [] });
    const { graph } = this;
    this.colours = graph.palette;
    this.cell = graph.cell.map((length, k) => length * view.scales[k]);
    this.detail = detailAt(graph, view.scales);
    // Spare room goes partly to larger type, and partly to the arcs.
    const namesFit = Math.max(this.cell[0] / (widestNode(graph, family, this.detail.name === "cards") + gapsOf(graph)[0]), 1);
    this.zoom = Math.min(this.detail.spare ** (largest > 1.5 ? 0.85 : 0.6), largest, namesFit);
    this.type = rounded(TYPE * this.zoom);
    let first = 0;
    this.nodes = graph.nodes.map((id, place) => {
      const [x, y] = this.at(...graph.centres[place]);
      const node = { id, place, x, y, first, title: graph.titles[place], states: graph.states[place], evidence: graph.evidence[place] };
      first += node.states.length;
      return Object.assign(node, { half: this.halfSize(node), heat: graph.colouring?.strengths[place] ?? 0 });
    });
    for (const scope of graph.likelihoods) if (scope.length === 1) this.nodes[scope[0]].weighed = true;
    this.byCentre = new Map(this.nodes.map((node) => [String(graph.centres[node.place]), node]));
  }

  at(x, y) {
    const { scales, shift } = this.view;
    return [x * scales[0] + shift[0], y * scales[1] + shift[1]];
  }

  rowsOf(node) {
    const room = (this.cell[1] - gapsOf(this.graph)[1] * this.zoom + 0.1) / this.zoom - HEAD - 3;
    return Math.min(node.states.length, Math.floor(room / ROW), 12);
  }

  halfSize(node) {
    const { name, width, height } = this.detail;
    if (name === "dots") return Array(2).fill(clamp(Math.min(...this.cell) * 0.33, 1.5, 6.5));
    const room = this.cell[0] - gapsOf(this.graph)[0] * this.zoom;
    const least = Math.max(width, 96, wholeWidth(node.title, name === "cards" ? node.states : [], this.family)) * this.zoom;
    return [Math.min(room, Math.max(least, 0.82 * room), 190 * this.zoom) / 2, (height(this.rowsOf(node)) * this.zoom) / 2];
  }

  markup() {
    const near = (node) => [node.x, node.y].every((at, k) => at > -node.half[k] && at < this.size[k] + node.half[k]);
    const shown = this.nodes.filter(near);
    const arcs = this.traces.map((trace) => this.arcs(trace));
    const nodes = shown.map((node) => (this.detail.name === "dots" ? this.dot(node) : this.box(node)));
    const names = this.detail.name === "dots" ? this.names(shown) : [];
    const parts = [...arcs.slice(0, this.graph.under), ...nodes, ...arcs.slice(this.graph.under), ...names];
    return `<g font-family="${escaped(this.family)}" font-size="${this.type}" fill="${this.colours.ink}">${parts.join("")}</g>`;
  }

  // The path up to where it meets the rim of the node at its end.
  trimmed(path, node) {
    if (!node) return path;
    const inside = ([x, y]) => Math.abs(x - node.x) <= node.half[0] + 1 && Math.abs(y - node.y) <= node.half[1] + 1;
    const last = path.findLastIndex((point) => !inside(point));
    if (last < 0 || last === path.length - 1) return path;
    let [outer, inner] = [path[last], path[last + 1]];
    for (let halving = 0; halving < 11; halving++) {
      const middle = [(outer[0] + inner[0]) / 2, (outer[1] + inner[1]) / 2];
      if (inside(middle)) inner = middle;
      else outer = middle;
    }
    return [...path.slice(0, last + 1), inner];
  }

  arcs({ x, y, mode, line, marker, opacity = 1, meta }) {
    const small = this.detail.name === "dots";
    const fade = Math.min(opacity, meta?.fades && (small || this.nodes.length > 100) ? clamp(Math.min(...this.cell) / 28, 0.3, 0.55) : 1);
    if (mode === "markers") {
      const side = small ? 3 : marker.size;
      const squares = x.map((_, k) => `M${this.at(x[k], y[k]).map((at) => rounded(at - side / 2))}h${side}v${side}h-${side}z`);
      return `<path d="${squares.join("")}" fill="${marker.color}" opacity="${fade}"/>`;
    }
    const tip = marker?.size.find(Boolean) ?? 0;
    const head = small ? Math.min(tip * 0.7, Math.min(...this.cell) / (meta?.fades ? 3.5 : 2)) : tip * 0.85;
    let [lines, heads, start] = ["", "", 0];
    for (let end = 0; end < x.length; end++) {
      if (x[end] !== null) continue;
      const ends = [start, end - 1].map((k) => this.byCentre.get(`${x[k]},${y[k]}`));
      let path = x.slice(start, end).map((across, k) => this.at(across, y[start + k]));
      start = end + 1;
      if ([0, 1].some((k) => path.every((at) => at[k] < 0) || path.every((at) => at[k] > this.size[k]))) continue;
      path = this.trimmed(this.trimmed(path, ends[1]).reverse(), ends[0]).reverse();
      const steps = `M${path.map((point) => point.map(rounded)).join("L")}`;
      lines += steps;
      if (meta?.fades) for (const node of ends) if (node) node.arcs = (node.arcs ?? "") + steps;
      if (meta?.target) this.arcTargets(path, meta.target);
      if (head < 3) continue;
      const [[a, b], [c, d]] = path.slice(-2);
      const angle = Math.atan2(d - b, c - a);
      const corner = (turn) => `L${rounded(c - head * Math.cos(angle + turn))},${rounded(d - head * Math.sin(angle + turn))}`;
      heads += `M${rounded(c)},${rounded(d)}${corner(0.42)}${corner(-0.42)}z`;
    }
    const dashes = { dot: "2 3", dash: "6 4" }[line.dash] ?? "none";
    const stroke = `stroke="${line.color}" stroke-width="${line.width * (small ? 0.8 : 1)}" stroke-dasharray="${dashes}"`;
    return `<path d="${lines}" fill="none" ${stroke} opacity="${fade}"/><path d="${heads}" fill="${line.color}" opacity="${fade}"/>`;
  }

  // Points all along a path, so that it answers to the pointer.
  arcTargets(path, target) {
    path.slice(1).forEach(([x, y], k) => {
      const [[a, b], steps] = [path[k], Math.min(Math.ceil(Math.hypot(x - path[k][0], y - path[k][1]) / 6), 100)];
      for (let step = 0.5; step < steps; step++) this.targets.push({ ...target, point: [a + ((x - a) * step) / steps, b + ((y - b) * step) / steps] });
    });
  }

  // Shortened in the middle, since the names of one network often differ only at one end.
  fitted(text, room, weight = 400) {
    const fits = (words) => textWidth(words, this.type, weight, this.family) <= room;
    if (fits(text)) return text;
    const letters = [...text];
    for (let kept = Math.min(letters.length - 1, 40); kept > 0; kept--) {
      const tail = kept > 5 ? Math.floor(kept / 2.5) : 0;
      const short = `${letters.slice(0, kept - tail).join("")}…${letters.slice(letters.length - tail).join("")}`;
      if (fits(short)) return short;
    }
    return "";
  }

  text(x, middle, words, anchor, more = "") {
    return `<text x="${rounded(x)}" y="${rounded(middle + 0.34 * this.type)}" text-anchor="${anchor}" ${more}>${escaped(words)}</text>`;
  }

  // The likeliest states, in their own order. The exact values choose them, so that rows hold still during a run.
  listed(node, count, values = this.graph.exact ?? this.graph.beliefs) {
    const states = node.states.map((_, state) => state);
    return states.sort((a, b) => values[node.first + b] - values[node.first + a]).slice(0, count).sort((a, b) => a - b);
  }

  nodeTarget(node, place) {
    const { labels, colouring } = this.graph;
    const tip = () => {
      const beliefs = this.listed(node, 6).map((state) => `${node.states[state]}  ${labels[node.first + state]}`);
      const value = colouring?.words[node.place] ? [`${colouring.title}: ${colouring.words[node.place]}`] : [];
      return [node.title, ...beliefs, ...value].join("\n");
    };
    this.targets.push({ ...place, node: node.id, get tip() { return tip(); } });
  }

  stateTip(node, state) {
    const { beliefs, margins, exact, estimated } = this.graph;
    const [at, name] = [node.first + state, `${node.title} = ${node.states[state]}`];
    if (node.evidence === "hard" || beliefs[at] < 0) return name;
    const margin = margins?.[at] ? digits(margins[at], 2) : "";
    const estimate = margin && !beliefs[at] ? `never drawn; below ${margin}` : `estimate ${beliefs[at]}${margin && ` ± ${margin}`}`;
    return [name, estimated ? estimate : `exact ${beliefs[at]}`, ...(exact ? [`exact ${exact[at]}`] : [])].join("\n");
  }

  dot(node) {
    const [{ x, y }, { colours }] = [node, this];
    // Among very small dots, a tint alone would be lost.
    const radius = Math.max(node.half[0], node.evidence ? 3 : 4.5 * Math.sqrt(node.heat));
    const circle = (size, more) => `<circle cx="${rounded(x)}" cy="${rounded(y)}" r="${rounded(size)}" ${more}/>`;
    const outline = this.graph.outlines[node.place];
    const ring = outline ? circle(radius + 3.5, `fill="none" stroke="${outline}" stroke-width="2.5"`) : "";
    this.nodeTarget(node, { point: [x, y] });
    if (node.evidence) return rect(x - radius, y - radius, 2 * radius, 2 * radius, `fill="${colours.square}" stroke="${colours.ink}"`) + ring;
    const rim = `stroke="${node.weighed ? colours.likelihood : colours.rim}" stroke-width="${node.weighed ? 1.2 : 0.6}"`;
    const heat = node.heat > 0.02 ? circle(radius, `fill="${colours.heat}" opacity="${node.heat}"`) : "";
    return circle(radius, `fill="${this.graph.colouring ? colours.faint : colours.rim}" ${rim}`) + heat + ring;
  }

  // Names for the dots that matter most, wherever they cover no other name and no other such dot.
  names(shown) {
    const leaders = this.graph.colouring?.leaders.map(([node]) => node) ?? [];
    const weight = (node) => (this.graph.outlines[node.place] ? 3 : leaders.includes(node.id) ? 2 : node.evidence ? 0.45 : node.heat);
    const roomForAll = this.cell[1] > 26 || shown.length < 60;
    const wanted = shown.filter((node) => roomForAll || weight(node) > 0.3).sort((a, b) => weight(b) - weight(a));
    const [dots, taken] = [wanted.map(({ x, y, half }) => [x, y, ...half]), []];
    const halo = `stroke="${this.colours.paper}" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`;
    return wanted.slice(0, roomForAll ? 400 : 14).map((node) => {
      const words = this.fitted(node.title, 110);
      const [half, reach] = [textWidth(words, this.type, 400, this.family) / 2 + 2, node.half[0] + 7];
      const inFrame = ([x, y]) => x >= half && x <= this.size[0] - half && y >= 7 && y <= this.size[1] - 7;
      const clearOf = (boxes) => ([x, y]) => !boxes.some(([a, b, across, down]) => Math.abs(a - x) < half + across && Math.abs(b - y) < 6 + down);
      const around = [[0, reach], [0, -reach], [half + reach - 6, 0], [6 - half - reach, 0]].map(([x, y]) => [node.x + x, node.y + y]);
      const free = around.filter(inFrame).filter(clearOf(taken));
      const place = free.find(clearOf(dots)) ?? (weight(node) >= 2 ? free[0] : undefined);
      if (place) taken.push([...place, half, 8]);
      return place ? this.text(...place, words, "middle", halo) : "";
    });
  }

  box(node) {
    const { colours, zoom } = this;
    const [left, top, width, height] = [node.x - node.half[0], node.y - node.half[1], 2 * node.half[0], 2 * node.half[1]];
    const isCard = this.detail.name === "cards";
    const head = (isCard ? HEAD : 14.5) * zoom;
    const outline = this.graph.outlines[node.place];
    const mark = node.weighed ? rect(left - 3, top - 3, 6, 6, `fill="${colours.likelihood}"`) : "";
    this.nodeTarget(node, { box: [left, top, left + width, top + (isCard ? head : height)] });
    return [
      rect(left, top, width, height, `rx="3" fill="${colours.card}"`),
      rect(left, top, width, head, `rx="3" fill="${node.evidence ? colours.observed : colours.head}"`),
      node.evidence ? "" : rect(left, top, width, head, `rx="3" fill="${colours.heat}" opacity="${0.55 * node.heat}"`),
      this.text(node.x, top + head / 2, this.fitted(node.title, width - 3, 600), "middle", 'font-weight="600"'),
      isCard ? this.rows(node, left, top + head + zoom, width) : this.summary(node, left, top + head, width, top + height),
      rect(left, top, width, height, `rx="3" fill="none" stroke="${outline || colours.rim}" stroke-width="${outline ? 2.5 : 0.8}"`),
      mark,
    ].join("");
  }

  // One stacked bar with the likeliest state in colour, under that state's name and number where they fit.
  summary(node, left, top, width, bottom) {
    const { graph, colours, zoom } = this;
    const [best] = this.listed(node, 1, graph.beliefs);
    if (graph.beliefs[node.first + best] < 0) return "";
    let [markup, x] = ["", left + 2];
    node.states.forEach((_, state) => {
      const length = (width - 4) * (graph.bars ?? graph.beliefs)[node.first + state];
      const colour = state !== best ? colours.faint : node.evidence === "hard" ? colours.square : colours.belief;
      if (length > 0.3) markup += rect(x, bottom - 5.5 * zoom, length - (length > 2 ? 0.8 : 0), 4 * zoom, `fill="${colour}"`);
      x += length;
    });
    if (this.detail.name === "bars") return markup;
    const [label, middle] = [node.evidence === "hard" ? "" : graph.labels[node.first + best], top + 7 * zoom];
    const room = width - 8 - textWidth(label, this.type, 400, this.family);
    return markup + this.text(left + 3, middle, this.fitted(node.states[best], room), "start") + this.text(left + width - 3, middle, label, "end");
  }

  // The name, the number and the bar each have a column, so that no mark covers a digit.
  rows(node, left, top, width) {
    const { graph, colours, zoom } = this;
    const [count, row] = [this.rowsOf(node), ROW * zoom];
    const listed = this.listed(node, count < node.states.length ? count - 1 : count);
    const longest = Math.max(...listed.map((state) => textWidth(node.states[state], this.type, 400, this.family)));
    const number = Math.max(NUMBER * zoom, textWidth(">99.9%", this.type, 400, this.family) + 2);
    const names = Math.min(longest + 0.1, width - number - BAR * zoom);
    const start = left + 7 + names + number;
    const length = left + width - 4 - start;
    const lines = listed.map((state, k) => {
      const [at, upper, hard] = [node.first + state, top + k * row, node.evidence === "hard"];
      const [belief, middle, along] = [(graph.bars ?? graph.beliefs)[at], upper + row / 2, (value) => start + length * clamp(value, 0, 1)];
      const margin = graph.margins?.[at];
      this.targets.push({ box: [left, upper, left + width, upper + row], node: node.id, state, tip: this.stateTip(node, state) });
      const asked = graph.asked?.node === node.id && graph.asked.state === state;
      return [
        asked ? rect(left + 1, upper, width - 2, row, `class="bnviz-asked" fill="${colours.observed}"`) : "",
        this.text(left + 4, middle, this.fitted(node.states[state], names), "start"),
        this.text(start - 3, middle, graph.labels[at], "end"),
        rect(start, upper + 2, length, row - 4, `fill="${colours.head}" opacity="0.6"`),
        rect(start, upper + 2, length * belief, row - 4, `fill="${hard ? colours.square : colours.bar}"`),
        margin ? rect(along(belief - margin), middle - 1.5, along(belief + margin) - along(belief - margin), 3, `fill="${colours.belief}"`) : "",
        graph.exact && !hard ? rect(along(graph.exact[at]) - 0.8, upper + 1, 1.6, row - 2, `fill="${colours.exact}"`) : "",
      ].join("");
    });
    const hidden = node.states.length - listed.length;
    const more = hidden ? this.text(left + 4, top + (count - 0.5) * row, `${hidden} more`, "start", `fill="${colours.muted}"`) : "";
    // The row that counts the hidden states selects the node, whose own card lists them all.
    if (hidden) this.nodeTarget(node, { box: [left, top + (count - 1) * row, left + width, top + count * row] });
    return lines.join("") + more;
  }
}
