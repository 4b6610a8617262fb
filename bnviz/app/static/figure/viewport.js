// Which part of a drawing shows in a frame, and how large.

import { clamp } from "./frame.js";

const MARGINS = [2, 8];
const MOST_STRETCH = 2.5; // of one axis over the other

export class Viewport {
  bounds = [0, 0, 1, 1];
  size = [0, 0];
  /** The scales, across and down, at which all of the drawing shows. */
  fitting = [1, 1];
  scales = [1, 1];
  shift = [0, 0];

  /**
   * @param {number[]} bounds
   * @param {number[]} size
   * @param {number[]} largest The scales beyond which a tiny network would look blown up.
   */
  frame(bounds, size, largest) {
    const scales = [0, 1].map((k) => Math.min((size[k] - MARGINS[k]) / (bounds[k + 2] - bounds[k]), largest[k]));
    [this.bounds, this.size] = [bounds, size];
    this.fitting = scales.map((scale, k) => Math.min(scale, MOST_STRETCH * scales[1 - k]));
    return this;
  }

  /** The point of the drawing in the middle of the frame. */
  get centre() {
    return this.pointAt(this.size.map((length) => length / 2));
  }

  get isWhole() {
    return this.scales.every((scale, k) => scale < this.fitting[k] * 1.001);
  }

  /** @param {number[]} pixel */
  pointAt(pixel) {
    return pixel.map((at, k) => (at - this.shift[k]) / this.scales[k]);
  }

  /** @param {number[]} point */
  shows(point) {
    return point.every((at, k) => Math.abs(at - this.centre[k]) * this.scales[k] <= this.size[k] / 2 + 0.5);
  }

  /**
   * The drawing cannot be pushed out of sight.
   * @param {number[]} scales
   * @param {number[]} centre
   */
  move(scales, centre) {
    this.scales = scales;
    this.shift = centre.map((at, k) => {
      const [low, high, half] = [this.bounds[k], this.bounds[k + 2], this.size[k] / 2 / scales[k]];
      return (
        this.size[k] / 2 - scales[k] * (high - low <= 2 * half ? (low + high) / 2 : clamp(at, low + half, high - half))
      );
    });
    return this;
  }

  /**
   * Pans just far enough that this point is in the frame, with that margin.
   * @param {number[]} point
   * @param {number[]} margin
   */
  reveal(point, margin) {
    const reach = [0, 1].map((k) => Math.max(this.size[k] / 2 / this.scales[k] - margin[k], 0));
    this.move(
      this.scales,
      this.centre.map((at, k) => clamp(at, point[k] - reach[k], point[k] + reach[k])),
    );
  }

  /**
   * @param {number} factor
   * @param {number[]} most
   */
  zoomed(factor, most) {
    const kept = Math.min(factor, Math.max(1, ...this.scales.map((scale, k) => most[k] / scale)));
    return this.scales.map((scale, k) => Math.max(scale * kept, this.fitting[k]));
  }
}
