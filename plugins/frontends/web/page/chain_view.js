// A robot's arms as stick figures above a floor. Dragging turns the view.
import { Canvas, multiples, roundStep } from "./canvas.js";
import { el, panel, setText } from "./dom.js";
import { fixed, plain } from "./format.js";
import { chainPoints } from "./kinematics.js";

/** @typedef {import("./types.js").Vector} Vector */
/** @typedef {(point: Vector) => import("./canvas.js").Point} Projection */

const RAD_PER_PX = 0.01;
const LEAST_RADIUS_M = 0.05;
const MARGIN_PX = 22;

/**
 * @param {Canvas} canvas
 * @param {Projection} place
 * @param {number} radius
 */
function drawFloor(canvas, place, radius) {
  const step = roundStep(radius / 6);
  for (const along of multiples(-radius, radius, step)) {
    const half = Math.sqrt(Math.max(0, radius ** 2 - along ** 2));
    canvas.line([-half, half].map((y) => place({ x: along, y, z: 0 })), "grid");
    canvas.line([-half, half].map((x) => place({ x, y: along, z: 0 })), "grid");
  }
  const rim = multiples(0, 48, 1).map((i) => i * Math.PI / 24)
    .map((angle) => place({ x: radius * Math.cos(angle), y: radius * Math.sin(angle), z: 0 }));
  canvas.line(rim, "line");
  canvas.text("x", place({ x: 1.1 * radius, y: 0, z: 0 }), "center");
  canvas.text("y", place({ x: 0, y: 1.1 * radius, z: 0 }), "center");
  canvas.text(`grid ${plain(step)} m`, [2, canvas.height - 7]);
}

/**
 * @param {Canvas} canvas
 * @param {Projection} place
 * @param {Vector[]} points
 * @param {Vector[]} trail of the flange
 */
function drawChain(canvas, place, points, trail) {
  const tip = points[points.length - 1];
  canvas.line(points.map((point) => place({ ...point, z: 0 })), "line", 6);
  canvas.line([place(tip), place({ ...tip, z: 0 })], "muted", 1, [1, 4]);
  canvas.line(trail.map(place), "commanded", 1.5);
  canvas.line(points.map(place), "accent", 8);
  for (const joint of points.slice(1, -1).map(place)) {
    canvas.dot(joint, 6, "text");
    canvas.dot(joint, 3, "panel");
  }
  canvas.dot(place(tip), 4.5, "commanded");
}

/** Looks at everything that it has been shown so far, so the picture only ever zooms out. */
class Camera {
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

  /**
   * @param {Canvas} canvas
   * @returns {Projection}
   */
  onto({ width, height }) {
    const { azimuth, elevation, radius, lowest, highest } = this;
    const tall = (highest - lowest) * Math.cos(elevation) + 2 * radius * Math.sin(elevation);
    const scale = Math.min((width / 2 - MARGIN_PX) / radius, (height - 2 * MARGIN_PX) / tall);
    return ({ x, y, z }) => {
      const right = x * Math.cos(azimuth) - y * Math.sin(azimuth);
      const away = x * Math.sin(azimuth) + y * Math.cos(azimuth);
      const up = (z - (lowest + highest) / 2) * Math.cos(elevation) + away * Math.sin(elevation);
      return [width / 2 + right * scale, height / 2 - up * scale];
    };
  }
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./types.js").Chain[]} chains
 * @returns {import("./types.js").View}
 */
export function chainView(robot, chains) {
  const { joints } = robot.description;
  const canvas = new Canvas("The robot's chains");
  const where = el("span", { class: "value", title: "The tool's x, y and z" });
  const camera = new Camera(chains.every(({ offsets, axes, joints: used }) =>
    offsets.every(({ z }) => z === 0) &&
    axes.every(({ z }, i) => Math.abs(z) === Number(joints[used[i]].type === "revolute"))));
  canvas.canvas.className = "orbit";
  canvas.canvas.onpointermove = (event) => camera.drag(event);

  const update = () => {
    const { joint_position: present, kin_chain_tcp: tools } = robot.status.state;
    const tool = tools[robot.description.chains.indexOf(chains[0])];
    const xyz = tool ? [tool.position.x, tool.position.y, tool.position.z] : [];
    setText(where, tool ? `${xyz.map((metres) => fixed(metres, 2)).join(", ")} m` : "");

    // The view rides on the base, whose travel has a drawing of its own.
    const past = robot.history.filter((state) => state.joint_position.length > 0)
      .map((state) => state.joint_position.map((value, i) => (joints[i].base_axis ? 0 : value)));
    const figures = (present.length > 0 ? chains : []).map((chain) => {
      const poses = past.map((positions) => chainPoints(chain, joints, positions));
      return { points: poses[poses.length - 1], trail: poses.map((pose) => pose[pose.length - 1]) };
    });
    for (const { points, trail } of figures) camera.include([...points, ...trail]);

    canvas.clear();
    const place = camera.onto(canvas);
    drawFloor(canvas, place, camera.radius);
    for (const { points, trail } of figures) drawChain(canvas, place, points, trail);
  };
  const title = chains.length === 1 ? chains[0].name || "Chain" : "Chains";
  return { element: panel("drawing", title, [where], canvas.frame), update };
}
