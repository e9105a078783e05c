// The units in which the page shows and takes positions. The engine speaks only SI.

/** @typedef {{name: string, perSi: number, decimals: number}} Unit */

const DEGREES_KEY = "tactus-degrees";

/** @type {Unit} */
export const METRES = { name: "m", perSi: 1, decimals: 3 };
const RADIANS = { name: "rad", perSi: 1, decimals: 3 };
const DEGREES = { name: "deg", perSi: 180 / Math.PI, decimals: 1 };

let isInDegrees = localStorage.getItem(DEGREES_KEY) === "true";

export function usesDegrees() {
  return isInDegrees;
}

export function toggleDegrees() {
  isInDegrees = !isInDegrees;
  localStorage.setItem(DEGREES_KEY, String(isInDegrees));
}

/** @returns {Unit} */
export function angleUnit() {
  return isInDegrees ? DEGREES : RADIANS;
}

/** @param {import("./types.js").Joint} joint */
export function unitOf(joint) {
  return joint.type === "revolute" ? angleUnit() : METRES;
}

/**
 * @param {number | null | undefined} si
 * @param {Unit} unit
 */
export function inUnit(si, unit) {
  return typeof si === "number" ? si * unit.perSi : null;
}
