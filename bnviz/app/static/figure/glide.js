// The pictures between two snapshots of a run. Only lengths and positions glide: every number shown is a real one.

export const FRAME_MILLISECONDS = 45; // more frames than this allows would only slow the page's answers
const LONGEST_MILLISECONDS = 400;

// A glide lasts as long as the wait for its snapshot did, so that the next one finds it just ending.
export class Glide {
  #began = 0;
  #duration = 0;

  /** @param {boolean} isGradual */
  restart(isGradual) {
    const now = performance.now();
    const moves = isGradual && !matchMedia("(prefers-reduced-motion)").matches;
    this.#duration = moves ? Math.min(1.2 * (now - this.#began), LONGEST_MILLISECONDS) : 0;
    this.#began = now;
  }

  // From 0 to 1. The first picture already shows a step.
  get share() {
    return this.#duration ? Math.min((performance.now() - this.#began + 30) / this.#duration, 1) : 1;
  }
}

/**
 * Values that `from` lacks grow out of its last one, as the new end of a curve does.
 * @param {any} from
 * @param {any} to
 * @param {number} share
 * @param {boolean} isLogarithmic
 */
export function between(from, to, share, isLogarithmic = false) {
  if (!Array.isArray(from) || !Array.isArray(to)) return to;
  return to.map((end, k) => {
    const start = from[Math.min(k, from.length - 1)];
    if (typeof start !== "number" || typeof end !== "number") return end;
    return isLogarithmic && start > 0 && end > 0 ? start * (end / start) ** share : start + (end - start) * share;
  });
}

/**
 * @param {import("./frame.js").Figure} from
 * @param {import("./frame.js").Figure} to
 * @param {number} share
 */
export function tracesBetween(from, to, share) {
  return to.data.map((trace) => {
    const earlier = from.data.find(({ name, type }) => name === trace.name && type === trace.type);
    const [x, y] = ["x", "y"].map((key) =>
      between(earlier?.[key], trace[key], share, to.layout[`${key}axis`].type === "log"),
    );
    return { ...trace, x, y };
  });
}
