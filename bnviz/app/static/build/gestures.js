// Editing on the graph itself: drag a node to move it, drag its handle for an arc, double-click to add or rename, and a
// menu. It listens ahead of the graph's own script, and hands its acts to live/controls.js.

/**
 * @typedef {import("../figure/graph.js").Graph} Graph
 * @typedef {[label: string, act: object, start?: string]} Choice With `start`, a name is asked for first.
 */

const DRAG_PIXELS = 5;
const STEP = 12; // of a node that the arrow keys move

const act = (/** @type {object} */ detail) => document.dispatchEvent(new CustomEvent("bnviz-act", { detail }));

/** @type {<Kind extends keyof HTMLElementTagNameMap>(kind: Kind, properties: Partial<HTMLElementTagNameMap[Kind]>) => HTMLElementTagNameMap[Kind]} */
const make = (kind, properties) => Object.assign(document.createElement(kind), properties);

const handle = make("button", {
  className: "bnviz-handle",
  textContent: "+",
  title: "Drag to another node for an arc",
});

/**
 * What lies under the pointer, by name.
 * @param {Graph} plot
 * @param {MouseEvent} event
 */
function targetOf(plot, event) {
  const { node = -1, state, arc } = plot.targetAt(event) ?? {};
  const { names = [], states } = plot.scene;
  /** @type {string | undefined} */
  const name = names[node];
  return { index: node, node: name, state, stateName: states[node]?.[state ?? -1], arc };
}

/**
 * @param {Graph} plot
 * @param {MouseEvent} event
 * @param {HTMLElement[]} content
 */
function float(plot, event, ...content) {
  document.querySelector(".bnviz-floating")?.remove();
  const [box, [x, y]] = [make("div", { className: "bnviz-floating" }), plot.pointer(event)];
  box.append(...content);
  plot.graph.after(box);
  box.style.left = `${Math.max(Math.min(x, plot.graph.clientWidth - box.offsetWidth), 0)}px`;
  box.style.top = `${Math.max(Math.min(y, plot.graph.clientHeight - box.offsetHeight), 0)}px`;
  box.addEventListener("keydown", ({ key, target }) => {
    if (key === "Escape") box.remove();
    content[content.indexOf(/** @type {HTMLElement} */ (target)) + ({ ArrowDown: 1, ArrowUp: -1 }[key] ?? 0)]?.focus();
  });
  content[0].focus();
  return box;
}

/**
 * @param {Graph} plot
 * @param {MouseEvent} event
 * @param {Choice} choice
 */
function ask(plot, event, [label, detail, value]) {
  const field = make("input", { ariaLabel: label, placeholder: label, value, spellcheck: false });
  const box = float(plot, event, field);
  field.select();
  field.addEventListener("keydown", ({ key, isComposing }) => {
    if (key !== "Enter" || isComposing) return;
    if (field.value.trim()) act({ ...detail, text: field.value });
    box.remove();
  });
}

/**
 * @param {ReturnType<typeof targetOf>} target
 * @returns {Choice[]}
 */
function choicesFor({ node, state, stateName, arc }) {
  if (arc) return [[`Remove ${arc[0]} → ${arc[1]}`, { do: "remove_arc", node: arc[0], other: arc[1] }]];
  if (node === undefined) return [["New node", { do: "add" }, ""]];
  /** @type {Choice[]} */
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

/**
 * @param {Graph} plot
 * @param {MouseEvent} event
 */
function offer(plot, event) {
  const buttons = choicesFor(targetOf(plot, event)).map((choice) => {
    const onclick = () => {
      menu.remove();
      if (choice[2] === undefined) act(choice[1]);
      else ask(plot, event, choice);
    };
    return make("button", { textContent: choice[0], role: "menuitem", onclick });
  });
  const menu = Object.assign(float(plot, event, ...buttons), { role: "menu" });
}

/**
 * Shows `mark` for as long as the pointer drags.
 * @param {Graph} plot
 * @param {PointerEvent} press
 * @param {HTMLElement} mark
 * @param {(across: number, down: number, event: PointerEvent) => void} follow
 * @param {(across: number, down: number, event: PointerEvent) => void} drop
 */
function drag(plot, press, mark, follow, drop) {
  const over = new AbortController();
  const listener = (/** @type {PointerEvent} */ event) => {
    const [across, down] = [event.clientX - press.clientX, event.clientY - press.clientY];
    if (event.type === "pointermove" && (mark.isConnected || Math.hypot(across, down) >= DRAG_PIXELS)) {
      // The graph lets go of this pointer, so that it neither pans nor reports a click.
      if (!mark.isConnected)
        plot.graph.dispatchEvent(new PointerEvent("pointercancel", { pointerId: press.pointerId }));
      plot.graph.after(mark);
      follow(across, down, event);
    } else if (event.type !== "pointermove" && event.isTrusted) {
      if (mark.isConnected && event.type === "pointerup") drop(across, down, event);
      over.abort();
      mark.remove();
    }
  };
  for (const kind of /** @type {const} */ (["pointermove", "pointerup", "pointercancel"])) {
    addEventListener(kind, listener, { capture: true, signal: over.signal });
  }
}

/**
 * @param {Graph} plot
 * @param {PointerEvent} press
 * @param {string} from
 */
function drawArc(plot, press, from) {
  const band = make("div", { className: "bnviz-band" });
  drag(
    plot,
    press,
    band,
    (across, down, event) => {
      band.classList.toggle("landing", ![from, undefined].includes(targetOf(plot, event).node));
      const [width, rotate] = [`${Math.hypot(across, down)}px`, `${Math.atan2(down, across)}rad`];
      Object.assign(band.style, { left: `${press.clientX}px`, top: `${press.clientY}px`, width, rotate });
    },
    (_across, _down, event) => {
      const to = targetOf(plot, event).node;
      if (to === undefined) ask(plot, event, [`New child of ${from}`, { do: "add_child", node: from }, ""]);
      else if (to !== from) act({ do: "add_arc", node: from, other: to });
    },
  );
}

/**
 * @param {Graph} plot
 * @param {import("../figure/picture.js").Node} node
 * @param {number} across
 * @param {number} down
 */
function moveBy(plot, node, across, down) {
  const inFrame = [node.x + across, node.y + down].map((at, k) => Math.min(Math.max(at, 0), plot.view.size[k]));
  const [x, y] = plot.view.pointAt(inFrame);
  act({ do: "move", node: plot.scene.names?.[node.id], x, y });
  handle.remove();
}

/**
 * @param {Graph} plot
 * @param {PointerEvent} press
 * @param {import("../figure/picture.js").Node} node
 */
function moveNode(plot, press, node) {
  const outline = make("div", { className: "bnviz-moving" });
  const [width, height] = node.half.map((half) => `${2 * half}px`);
  const follow = (/** @type {number} */ across, /** @type {number} */ down) =>
    Object.assign(outline.style, { left: `${node.x + across}px`, top: `${node.y + down}px`, width, height });
  drag(plot, press, outline, follow, (across, down) => moveBy(plot, node, across, down));
}

/**
 * @param {Graph} plot
 * @param {import("../figure/picture.js").Node | undefined} node
 */
function showHandle(plot, node) {
  if (!node) return handle.remove();
  handle.value = plot.scene.names?.[node.id] ?? "";
  Object.assign(handle.style, { left: `${node.x}px`, top: `${node.y + node.half[1] + 7}px` });
  if (handle.previousElementSibling !== plot.graph) plot.graph.after(handle);
}

/**
 * @template {keyof DocumentEventMap} Kind
 * @param {Kind} kind
 * @param {(plot: Graph, event: DocumentEventMap[Kind]) => unknown} listener
 */
function on(kind, listener) {
  const onGraph = (/** @type {DocumentEventMap[Kind]} */ event) => {
    const target = event.target instanceof Element ? event.target.closest(".bnviz-graph, .bnviz-handle") : null;
    const { plot } = /** @type {{plot?: Graph}} */ (target?.closest('.bnviz-plot[data-name="build"]') ?? {});
    if (plot?.picture) listener(plot, event);
  };
  document.addEventListener(kind, onGraph, true);
}

let pressedAt = [0, 0];

document.addEventListener(
  "pointerdown",
  ({ target }) =>
    (target instanceof Element && target.closest(".bnviz-floating")) ||
    document.querySelector(".bnviz-floating")?.remove(),
  true,
);
on("pointermove", (plot, event) => {
  if (event.target !== handle && !event.buttons) showHandle(plot, plot.picture?.nodes[targetOf(plot, event).index]);
});
on("pointerdown", (plot, event) => {
  plot.graph.tabIndex = -1; // so that it takes the focus, and with it the keys
  pressedAt = [event.clientX, event.clientY];
  if (event.button !== 0) return;
  if (event.target === handle) return drawArc(plot, event, handle.value);
  const node = plot.picture?.nodes[targetOf(plot, event).index];
  showHandle(plot, node);
  if (node) moveNode(plot, event, node);
});
on("click", (plot, event) => {
  if (Math.hypot(event.clientX - pressedAt[0], event.clientY - pressedAt[1]) >= DRAG_PIXELS) return;
  if (event.target === handle)
    ask(plot, event, [`New child of ${handle.value}`, { do: "add_child", node: handle.value }, ""]);
  else if (targetOf(plot, event).arc) offer(plot, event);
});
on("contextmenu", (plot, event) => {
  event.preventDefault();
  offer(plot, event);
});
on("dblclick", (plot, event) => {
  const target = targetOf(plot, event);
  if (!target.arc && target.state === undefined && event.target !== handle) ask(plot, event, choicesFor(target)[0]);
});
on("keydown", (plot, event) => {
  const node = plot.picture?.nodes[plot.scene.selected ?? -1];
  const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (node && ["Delete", "Backspace"].includes(event.key))
    act({ do: "remove_node", node: plot.scene.names?.[node.id] });
  if (!node || !way) return;
  event.preventDefault();
  moveBy(plot, node, STEP * way[0], STEP * way[1]);
});
