// A canvas that is sharp on any screen and takes its colours from the style sheet.
import { el } from "./dom.js";

/** @typedef {[number, number]} Point */

export class Canvas {
  /** @param {string} label */
  constructor(label) {
    this.canvas = el("canvas", { role: "img", "aria-label": label });
    this.frame = el("div", { class: "frame" }, this.canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.style = getComputedStyle(document.documentElement);
    this.width = 0;
    this.height = 0;
  }

  /** Begins a new picture, in CSS pixels. */
  clear() {
    const { canvas, pen } = this;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    const width = Math.round(this.width * devicePixelRatio);
    const height = Math.round(this.height * devicePixelRatio);
    if (canvas.width !== width) canvas.width = width;
    if (canvas.height !== height) canvas.height = height;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.width, this.height);
    pen.lineCap = pen.lineJoin = "round";
    pen.font = "10px system-ui, sans-serif";
    pen.textBaseline = "middle";
  }

  /** @param {string} name of a colour in theme.css */
  colour(name) {
    return this.style.getPropertyValue(`--${name}`);
  }

  /**
   * @param {(Point | null)[]} points null breaks the line
   * @param {string} colour
   * @param {number} width
   * @param {number[]} dashes
   */
  line(points, colour, width = 1, dashes = []) {
    this.trace(points);
    this.pen.strokeStyle = this.colour(colour);
    this.pen.lineWidth = width;
    this.pen.setLineDash(dashes);
    this.pen.stroke();
  }

  /**
   * @param {Point[]} corners
   * @param {string} colour
   */
  shape(corners, colour) {
    this.trace(corners);
    this.pen.fillStyle = this.colour(colour);
    this.pen.fill();
  }

  /**
   * @param {Point} centre
   * @param {number} radius
   * @param {string} colour
   */
  dot([x, y], radius, colour) {
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fillStyle = this.colour(colour);
    this.pen.fill();
  }

  /**
   * @param {string} text
   * @param {Point} at
   * @param {CanvasTextAlign} align
   */
  text(text, [x, y], align = "left") {
    this.pen.textAlign = align;
    this.pen.fillStyle = this.colour("muted");
    this.pen.fillText(text, x, y);
  }

  /**
   * @private
   * @param {(Point | null)[]} points
   */
  trace(points) {
    this.pen.beginPath();
    points.forEach((point, i) => {
      if (point && points[i - 1]) this.pen.lineTo(...point);
      else if (point) this.pen.moveTo(...point);
    });
  }
}

/**
 * The smallest of 1, 2 or 5 times a power of ten that is at least this.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) || 10);
}

/**
 * The multiples of the step from low to high.
 * @param {number} low
 * @param {number} high
 * @param {number} step
 */
export function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}
