// Pieces of SVG, and the widths of texts.

import { escaped, TYPE } from "./frame.js";

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
/** @type {Map<string, number>} */
const widths = new Map();
document.fonts.addEventListener("loadingdone", () => widths.clear());

/** @param {number} value */
export const rounded = (value) => Math.round(value * 10) / 10;

/** @type {(x: number, y: number, width: number, height: number, more: string) => string} */
export const rect = (x, y, width, height, more) =>
  `<rect x="${rounded(x)}" y="${rounded(y)}" width="${rounded(Math.max(width, 0))}" height="${rounded(height)}" ${more}/>`;

// Many shapes of one look make one path, which is drawn far faster.
export class Shapes {
  /** @type {Map<string, string>} */
  #outlines = new Map();

  /** @type {(look: string, outline: string) => void} */
  add(look, outline) {
    this.#outlines.set(look, (this.#outlines.get(look) ?? "") + outline);
  }

  /** @type {(look: string, x: number, y: number, width: number, height: number) => void} */
  box(look, x, y, width, height) {
    const across = rounded(Math.max(width, 0));
    this.add(look, `M${rounded(x)},${rounded(y)}h${across}v${rounded(height)}h${-across}z`);
  }

  /** @type {(look: string, x: number, y: number, radius: number) => void} */
  circle(look, x, y, radius) {
    const r = rounded(radius);
    this.add(look, `M${rounded(x - r)},${rounded(y)}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`);
  }

  toString() {
    return [...this.#outlines].map(([look, outline]) => `<path d="${outline}" ${look}/>`).join("");
  }
}

export class Type {
  /**
   * @param {string} family
   * @param {number} size
   */
  constructor(family, size = TYPE) {
    this.family = family;
    this.size = size;
  }

  /** @param {string} text */
  width(text, weight = 400) {
    const key = `${weight} ${this.family} ${text}`;
    if (!widths.has(key)) {
      ruler.font = `${weight} 100px ${this.family}`;
      widths.set(key, ruler.measureText(text).width / 100);
    }
    return (widths.get(key) ?? 0) * this.size;
  }

  /**
   * Shortened in the middle, since the names of one network often differ only at one end.
   * @param {string} text
   * @param {number} room
   */
  fitted(text, room, weight = 400) {
    if (this.width(text, weight) <= room) return text;
    const letters = [...text];
    for (let kept = Math.min(letters.length - 1, 40); kept > 0; kept--) {
      const tail = kept > 5 ? Math.floor(kept / 2.5) : 0;
      const short = `${letters.slice(0, kept - tail).join("")}…${letters.slice(letters.length - tail).join("")}`;
      if (this.width(short, weight) <= room) return short;
    }
    return "";
  }

  /**
   * A name that is a little too long for its room is set narrower rather than cut.
   * @type {(x: number, middle: number, name: string, room: number) => string}
   */
  title(x, middle, name, room) {
    const words = this.fitted(name, 1.14 * room, 600);
    const narrower =
      this.width(words, 600) > room ? ` textLength="${rounded(room)}" lengthAdjust="spacingAndGlyphs"` : "";
    return this.text(x, middle, words, "middle", `font-weight="600"${narrower}`);
  }

  /** @type {(x: number, middle: number, words: string, anchor: string, more?: string) => string} */
  text(x, middle, words, anchor, more = "") {
    return `<text x="${rounded(x)}" y="${rounded(middle + 0.34 * this.size)}" text-anchor="${anchor}" ${more}>${escaped(words)}</text>`;
  }
}
