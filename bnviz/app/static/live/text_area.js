// The line numbers beside the text of a network.

/**
 * Only the numbers in view are written, since a pasted file can have very many lines.
 * @param {HTMLTextAreaElement} area
 */
export function numberLines(area) {
  const [gutter, height] = [/** @type {Element} */ (area.previousElementSibling), lineHeight(area)];
  const first = Math.floor(area.scrollTop / height);
  const count = Math.min(area.value.split("\n").length - first, area.clientHeight / height + 2);
  gutter.textContent = Array.from({ length: count }, (_, k) => first + k + 1).join("\n");
  gutter.scrollTop = area.scrollTop - first * height;
}

/** @param {HTMLTextAreaElement} area */
export function showFaultyLine(area) {
  const top = (Number(area.dataset.line) - 1) * lineHeight(area);
  if (top < area.scrollTop || top > area.scrollTop + area.clientHeight - 30)
    area.scrollTop = top - area.clientHeight / 2;
  numberLines(area);
}

/** @param {HTMLTextAreaElement} area */
const lineHeight = (area) => Number.parseFloat(getComputedStyle(area).lineHeight);
