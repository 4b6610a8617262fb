// Shows what a term means when it is pointed at, tapped or reached by keyboard.

const GAP = 6;

const tip = Object.assign(document.createElement("div"), {
  className: "bnviz-definition",
  role: "tooltip",
  popover: "manual",
});

/** @param {Event} event */
function follow({ target }) {
  const term = target instanceof Element ? target.closest("[data-definition]") : null;
  const definition = term?.getAttribute("data-definition");
  if (!tip.isConnected) document.body.append(tip);
  tip.togglePopover(Boolean(definition));
  if (!term || !definition) return;
  // Symbols such as c_r get their subscripts.
  const pieces = definition.split(/(?<=\bcv?|α)_([rsc])\b/);
  const subscript = (/** @type {string} */ textContent) =>
    Object.assign(document.createElement("sub"), { textContent });
  tip.replaceChildren(...pieces.map((piece, k) => (k % 2 ? subscript(piece) : piece)));
  const { left, top, bottom } = term.getBoundingClientRect();
  const fitsBelow = bottom + tip.offsetHeight + GAP < innerHeight;
  tip.style.left = `${Math.max(Math.min(left, innerWidth - tip.offsetWidth - GAP), GAP)}px`;
  tip.style.top = `${fitsBelow ? bottom + GAP : top - tip.offsetHeight - GAP}px`;
}

for (const kind of ["pointerover", "focusin"]) document.addEventListener(kind, follow);
document.addEventListener("keydown", ({ key }) => key === "Escape" && tip.isConnected && tip.togglePopover(false));
