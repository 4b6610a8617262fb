// Changes the elements on screen into those of new markup, so that scrolling, focus and a press in progress survive.
// Elements are matched by `data-key`, and otherwise in order. A script's own elements carry `data-own`, and stay,
// as does what a script has put into a figure or into an element with `data-filled`.

/**
 * @param {Element} shown
 * @param {Element | DocumentFragment} wanted
 */
export function morphChildren(shown, wanted) {
  const spare = [...shown.childNodes].filter((node) => !isOwn(node));
  const matches = [...wanted.childNodes].map((node) => {
    const found = spare.findIndex((other) => other.nodeName === node.nodeName && keyOf(other) === keyOf(node));
    return found < 0 ? node : morph(spare.splice(found, 1)[0], node);
  });
  for (const node of spare) node.remove();
  const placed = new Set(matches);
  let next = shown.firstChild;
  for (const node of matches) {
    while (next && !placed.has(next)) next = next.nextSibling;
    if (node === next) next = next.nextSibling;
    else shown.insertBefore(node, next);
  }
}

/**
 * @param {ChildNode} shown
 * @param {ChildNode} wanted
 */
function morph(shown, wanted) {
  if (!(shown instanceof Element && wanted instanceof Element)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
  } else if (!shown.isEqualNode(wanted)) {
    for (const name of shown.getAttributeNames()) if (!wanted.hasAttribute(name)) shown.removeAttribute(name);
    for (const { name, value } of wanted.attributes)
      if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
    if (!shown.matches("[data-figure], [data-filled]")) morphChildren(shown, wanted);
    // A list that the user has chosen from no longer follows the attribute.
    if (shown instanceof HTMLOptionElement) shown.selected = shown.defaultSelected;
  }
  return shown;
}

/** @param {Node} node */
const keyOf = (node) => (node instanceof Element ? node.getAttribute("data-key") : null);

/** @param {Node | null} node */
const isOwn = (node) => node instanceof Element && node.hasAttribute("data-own");
