// Buttons that are pressed without the pointer: by one of their `data-keys`, or by the clock, `data-every` so many ms.

const TICK_MILLISECONDS = 25;
const TAKES_TEXT = "textarea, input:not([type=range], [type=radio], [type=checkbox])";
const TAKES_ARROWS = "input, [role=slider], [role=radio]";

document.addEventListener(
  "keydown",
  (event) => {
    const { key = "", target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || !(target instanceof Element)) return;
    if (target.closest(TAKES_TEXT) || (key.startsWith("Arrow") && target.closest(TAKES_ARROWS))) return;
    const button = document.querySelector(`[data-keys~="${CSS.escape(key.length === 1 ? key.toLowerCase() : key)}"]`);
    if (!(button instanceof HTMLButtonElement)) return;
    event.preventDefault();
    button.click();
  },
  true,
);

/** @param {() => boolean} isHeard Whether the server has answered every act, so that none piles up. */
export function pressByTheClock(isHeard) {
  let last = 0;
  setInterval(() => {
    const button = document.querySelector("button[data-every]");
    if (!(button instanceof HTMLButtonElement) || document.hidden || !isHeard()) return;
    if (performance.now() - last < Number(button.dataset.every)) return;
    last = performance.now();
    button.click();
  }, TICK_MILLISECONDS);
}
