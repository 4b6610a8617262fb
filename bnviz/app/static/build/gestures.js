// Editing on the graph itself: drag from node to node for an arc, double-click to add or rename, and a menu.
// It listens ahead of the graph's own script, and hands its acts to live/controls.js.
// @ts-nocheck

const GRAPH = '.bnviz-plot[data-name="build"] .bnviz-graph';
const DRAG_PIXELS = 5;

const act = (detail) => document.dispatchEvent(new CustomEvent("bnviz-act", { detail }));
const make = (kind, properties) => Object.assign(document.createElement(kind), properties);

// What lies under the pointer, by name.
function targetOf(graph, event) {
  const { node, state, arc } = graph.closest(".bnviz-plot").plot.targetAt(event) ?? {};
  const { names, nodes, states } = graph.layout.meta.graph;
  return { node: names[node], state, stateName: states[nodes.indexOf(node)]?.[state], arc };
}

function float(graph, event, ...content) {
  document.querySelector(".bnviz-floating")?.remove();
  const box = make("div", { className: "bnviz-floating" });
  box.append(...content);
  graph.parentElement.append(box);
  const frame = graph.getBoundingClientRect();
  box.style.left = `${Math.max(Math.min(event.clientX - frame.left, frame.width - box.offsetWidth), 0)}px`;
  box.style.top = `${Math.max(Math.min(event.clientY - frame.top, frame.height - box.offsetHeight), 0)}px`;
  box.addEventListener("keydown", (press) => {
    if (press.key === "Escape") box.remove();
    ({ ArrowDown: press.target.nextElementSibling, ArrowUp: press.target.previousElementSibling })[press.key]?.focus();
  });
  content[0].focus();
  return box;
}

function ask(graph, event, label, value, detail) {
  const field = make("input", { ariaLabel: label, placeholder: label, value, spellcheck: false });
  const box = float(graph, event, field);
  field.select();
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key !== "Enter" || isComposing) return;
    if (field.value.trim()) act({ ...detail, text: field.value });
    box.remove();
  });
}

// Each choice has a label and an act and, where a name is asked for first, the text to start from.
function choicesFor({ node, state, stateName, arc }) {
  if (arc) return [[`Remove ${arc[0]} → ${arc[1]}`, { do: "remove_arc", node: arc[0], other: arc[1] }]];
  if (node === undefined) return [["New node", { do: "add" }, ""]];
  const ofState = [
    [`Rename the state ${stateName}`, { do: "rename_state", node, state }, stateName],
    [`Remove the state ${stateName}`, { do: "remove_state", node, state, name: stateName }],
  ];
  return [
    [`Rename ${node}`, { do: "rename_node", node }, node],
    ["New state", { do: "add_state", node }, ""],
    ["New parent", { do: "add_parent", node }, ""],
    ["New child", { do: "add_child", node }, ""],
    ...(stateName === undefined ? [] : ofState),
    [`Remove ${node}`, { do: "remove_node", node }],
  ];
}

function offer(graph, event) {
  const buttons = choicesFor(targetOf(graph, event)).map(([label, detail, value]) => {
    const onclick = () => (value === undefined ? (act(detail), menu.remove()) : ask(graph, event, label, value, detail));
    return make("button", { textContent: label, role: "menuitem", onclick });
  });
  const menu = Object.assign(float(graph, event, ...buttons), { role: "menu" });
}

function drawArc(graph, press, from) {
  const [over, band] = [new AbortController(), make("div", { className: "bnviz-band" })];
  const follow = (kind, listener) => window.addEventListener(kind, listener, { capture: true, signal: over.signal });
  const end = () => (over.abort(), band.remove());
  follow("pointermove", (event) => {
    const [across, down] = [event.clientX - press.clientX, event.clientY - press.clientY];
    if (!band.isConnected && Math.hypot(across, down) < DRAG_PIXELS) return;
    // The graph lets go of this pointer, so that it neither pans nor reports a click.
    if (!band.isConnected) graph.dispatchEvent(new PointerEvent("pointercancel", { pointerId: press.pointerId }));
    graph.parentElement.append(band);
    band.classList.toggle("landing", ![from, undefined].includes(targetOf(graph, event).node));
    Object.assign(band.style, { left: `${press.clientX}px`, top: `${press.clientY}px`, width: `${Math.hypot(across, down)}px`, rotate: `${Math.atan2(down, across)}rad` });
  });
  follow("pointerup", (event) => {
    const to = band.isConnected ? targetOf(graph, event).node : from;
    if (to === undefined) ask(graph, event, `New child of ${from}`, "", { do: "add_child", node: from });
    else if (to !== from) act({ do: "add_arc", node: from, other: to });
    end();
  });
  follow("pointercancel", (event) => event.isTrusted && end());
}

function listen() {
  const on = (kind, listener) =>
    document.addEventListener(kind, (event) => {
      const graph = event.target.closest?.(GRAPH);
      if (graph?.layout) listener(graph, event, targetOf(graph, event));
    }, true);
  document.addEventListener("pointerdown", ({ target }) => target.closest(".bnviz-floating") || document.querySelector(".bnviz-floating")?.remove(), true);
  on("pointerdown", (graph, event, { node }) => {
    graph.tabIndex = -1; // so that it takes the focus, and with it the Delete key
    graph.pressedAt = [event.clientX, event.clientY];
    if (node !== undefined && event.button === 0 && event.pointerType !== "touch") drawArc(graph, event, node);
  });
  on("click", (graph, event, { arc }) => {
    const moved = Math.hypot(event.clientX - graph.pressedAt[0], event.clientY - graph.pressedAt[1]);
    if (arc && moved < DRAG_PIXELS) offer(graph, event);
  });
  on("contextmenu", (graph, event) => (event.preventDefault(), offer(graph, event)));
  on("dblclick", (graph, event, target) => {
    const [label, detail, value] = choicesFor(target)[0];
    if (value !== undefined && target.state === undefined) ask(graph, event, label, value, detail);
  });
  on("keydown", (graph, { key }) => {
    const { names, nodes, selected } = graph.layout.meta.graph;
    if (["Delete", "Backspace"].includes(key) && selected !== null) act({ do: "remove_node", node: names[nodes[selected]] });
  });
}

listen();
