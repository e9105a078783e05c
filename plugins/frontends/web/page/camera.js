// The view of a drawing in space, without perspective.

/** @typedef {import("./types.js").Vector} Vector */
/** @typedef {(point: Vector) => import("./canvas.js").Point} Projection */
/** @typedef {{width: number, height: number}} Size */

const RAD_PER_PX = 0.01;
const LEAST_RADIUS_M = 0.05;
const MARGIN_PX = 22;

/** Looks at everything that it has been shown so far, so the picture only ever zooms out. */
export class Camera {
  /** @param {boolean} isFlat whether there is nothing to see from the side */
  constructor(isFlat) {
    this.azimuth = isFlat ? 0 : -0.6;
    this.elevation = isFlat ? Math.PI / 2 : 0.4;
    this.radius = LEAST_RADIUS_M;
    this.lowest = 0;
    this.highest = 0;
  }

  /** @param {Vector[]} points */
  include(points) {
    for (const { x, y, z } of points) {
      this.radius = Math.max(this.radius, Math.hypot(x, y));
      this.lowest = Math.min(this.lowest, z);
      this.highest = Math.max(this.highest, z);
    }
  }

  /** @param {PointerEvent} event */
  drag({ buttons, movementX, movementY }) {
    if (buttons !== 1) return;
    this.azimuth += RAD_PER_PX * movementX;
    this.elevation = Math.min(Math.PI / 2, Math.max(0, this.elevation + RAD_PER_PX * movementY));
  }

  /** The height at the picture's centre. */
  middle() {
    return (this.lowest + this.highest) / 2;
  }

  /** @param {Size} size */
  pxPerMetre({ width, height }) {
    const { elevation, radius, lowest, highest } = this;
    const tall = (highest - lowest) * Math.cos(elevation) + 2 * radius * Math.sin(elevation);
    return Math.min((width / 2 - MARGIN_PX) / radius, (height - 2 * MARGIN_PX) / tall);
  }

  /**
   * @param {Size} size
   * @returns {Projection}
   */
  onto({ width, height }) {
    const { azimuth, elevation } = this;
    const scale = this.pxPerMetre({ width, height });
    return ({ x, y, z }) => {
      const right = x * Math.cos(azimuth) - y * Math.sin(azimuth);
      const away = x * Math.sin(azimuth) + y * Math.cos(azimuth);
      const up = (z - this.middle()) * Math.cos(elevation) + away * Math.sin(elevation);
      return [width / 2 + right * scale, height / 2 - up * scale];
    };
  }
}
