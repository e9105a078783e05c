// Where a chain's joints are, from the axes and offsets in the robot's description.

/** @typedef {import("./types.js").Vector} Vector */

const POINTER_M = 0.1;

/** @type {(a: Vector, b: Vector, factor: number) => Vector} a + factor b */
const add = (a, b, factor) =>
  ({ x: a.x + factor * b.x, y: a.y + factor * b.y, z: a.z + factor * b.z });

/** @type {(a: Vector, b: Vector) => Vector} */
const cross = (a, b) =>
  ({ x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x });

/**
 * Rodrigues' formula.
 * @param {Vector} point
 * @param {Vector} axis of unit length
 * @param {number} angle
 */
function rotate(point, axis, angle) {
  const across = cross(axis, point);
  return add(add(point, across, Math.sin(angle)), cross(axis, across), 1 - Math.cos(angle));
}

/**
 * The chain's origin, each of its joints, and its flange.
 * @param {import("./types.js").Chain} chain
 * @param {import("./types.js").Joint[]} joints all of the robot's
 * @param {number[]} positions likewise
 * @returns {Vector[]}
 */
export function chainPoints(chain, joints, positions) {
  const origin = { x: 0, y: 0, z: 0 };
  // From the flange inwards: each joint carries everything beyond it.
  let points = [chain.offsets[chain.joints.length]];
  for (let i = chain.joints.length - 1; i >= 0; --i) {
    const [axis, position] = [chain.axes[i], positions[chain.joints[i]]];
    const turns = joints[chain.joints[i]].type === "revolute";
    const moved = points.map((point) =>
      (turns ? rotate(point, axis, position) : add(point, axis, position)));
    points = [origin, ...moved].map((point) => add(point, chain.offsets[i], 1));
  }
  return [origin, ...points];
}

/**
 * Whether its flange can change its place. That of a gimbal only turns.
 * @param {import("./types.js").Chain} chain
 * @param {import("./types.js").Joint[]} joints all of the robot's
 */
export function hasReach(chain, joints) {
  return chain.joints.some((joint) => joints[joint].type === "prismatic") ||
    chain.offsets.slice(1).some(({ x, y, z }) => Math.hypot(x, y, z) > 0);
}

/**
 * A chain without reach, put on a post and given a pointer along its flange's x axis.
 * @param {import("./types.js").Chain} chain
 * @returns {import("./types.js").Chain}
 */
export function asPointer(chain) {
  const { w, x, y, z } = chain.flange.orientation;
  const ahead = { x: 1 - 2 * (y * y + z * z), y: 2 * (x * y + w * z), z: 2 * (x * z - w * y) };
  const [origin, ...between] = chain.offsets.slice(0, -1);
  const post = { ...origin, z: Math.max(origin.z, POINTER_M) };
  return { ...chain, offsets: [post, ...between, add({ x: 0, y: 0, z: 0 }, ahead, POINTER_M)] };
}
