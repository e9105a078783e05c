// A robot's arms as stick figures above a floor. Dragging turns the view.
import { Canvas, multiples, roundStep } from "./canvas.js";
import { el, panel, setText } from "./dom.js";
import { fixed, plain } from "./format.js";
import { chainPoints, reachOf } from "./kinematics.js";

/** @typedef {import("./types.js").Vector} Vector */
/** @typedef {(point: Vector) => import("./canvas.js").Point} Projection */

const RAD_PER_PX = 0.01;
const LEAST_REACH_M = 0.05;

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

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./types.js").Chain[]} chains
 * @returns {import("./types.js").View}
 */
export function chainView(robot, chains) {
  const { joints } = robot.description;
  const reach = Math.max(LEAST_REACH_M, ...chains.map((chain) => reachOf(chain, joints)));
  const canvas = new Canvas("The robot's chains");
  const where = el("span", { class: "value", title: "The tool's x, y and z" });
  const camera = { azimuth: -0.6, elevation: 0.4 };

  canvas.canvas.className = "orbit";
  canvas.canvas.onpointermove = ({ buttons, movementX, movementY }) => {
    if (buttons !== 1) return;
    camera.azimuth += RAD_PER_PX * movementX;
    camera.elevation = Math.min(1.5, Math.max(0, camera.elevation + RAD_PER_PX * movementY));
  };

  /** @type {Projection} */
  const place = ({ x, y, z }) => {
    const { azimuth, elevation } = camera;
    const scale = Math.min(canvas.width / 1.6, canvas.height / 1.4) / reach;
    const right = x * Math.cos(azimuth) - y * Math.sin(azimuth);
    const away = x * Math.sin(azimuth) + y * Math.cos(azimuth);
    const up = z * Math.cos(elevation) + away * Math.sin(elevation);
    const floor = canvas.height / 2 + 0.28 * reach * scale * Math.cos(elevation);
    return [canvas.width / 2 + right * scale, floor - up * scale];
  };

  const update = () => {
    const { joint_position: positions, kin_chain_tcp: tools } = robot.status.state;
    const tool = tools[robot.description.chains.indexOf(chains[0])];
    const xyz = tool ? [tool.position.x, tool.position.y, tool.position.z] : [];
    setText(where, tool ? `${xyz.map((metres) => fixed(metres, 2)).join(", ")} m` : "");
    canvas.clear();
    drawFloor(canvas, place, 0.68 * reach);
    if (positions.length === 0) return;
    const past = robot.history.filter((state) => state.joint_position.length > 0);
    for (const chain of chains) {
      const poses = past.map((state) => chainPoints(chain, joints, state.joint_position));
      const trail = poses.map((points) => points[points.length - 1]);
      drawChain(canvas, place, chainPoints(chain, joints, positions), trail);
    }
  };
  const title = chains.length === 1 ? chains[0].name || "Chain" : "Chains";
  return { element: panel("drawing", title, [where], canvas.frame), update };
}
