import type { Pose } from '../base/geometry.js';

/**
 * A pose that keeps its heading as a cosine and a sine, and can be moved along an arc in equal steps.
 * A search tests millions of poses, and would otherwise spend most of its time on trigonometry.
 */
export class Frame {
  x = 0;
  y = 0;
  cos = 1;
  sin = 0;
  #chord = 0;
  /** Of half the turn in one step. */
  #halfCos = 1;
  #halfSin = 0;

  moveTo({ x, y, heading }: Pose): this {
    this.x = x;
    this.y = y;
    this.cos = Math.cos(heading);
    this.sin = Math.sin(heading);
    return this;
  }

  /** Takes the pose of another frame, and keeps its own aim. */
  copy({ x, y, cos, sin }: Frame): this {
    this.x = x;
    this.y = y;
    this.cos = cos;
    this.sin = sin;
    return this;
  }

  /** Makes each `step` do what `alongArc` does with these. */
  aim(length: number, curvature: number): void {
    const half = (length * curvature) / 2;
    const isStraight = Math.abs(half) < 1e-9;
    this.#halfCos = isStraight ? 1 : Math.cos(half);
    this.#halfSin = isStraight ? half : Math.sin(half);
    this.#chord = isStraight ? length : (length * this.#halfSin) / half;
  }

  step(): void {
    const cos = this.cos * this.#halfCos - this.sin * this.#halfSin;
    const sin = this.sin * this.#halfCos + this.cos * this.#halfSin;
    this.x += this.#chord * cos;
    this.y += this.#chord * sin;
    this.cos = cos * this.#halfCos - sin * this.#halfSin;
    this.sin = sin * this.#halfCos + cos * this.#halfSin;
  }
}
