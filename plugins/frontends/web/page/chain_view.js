// A robot above a floor: its shapes, or else its arms as stick figures. Dragging turns the view.
import { Camera } from "./camera.js";
import { Canvas, multiples, roundStep } from "./canvas.js";
import { el, panel, rebuilder } from "./dom.js";
import { plain } from "./format.js";
import { asPointer, chainPoints, hasReach } from "./kinematics.js";
import { hasShapes, modelOf } from "./model.js";

/** @typedef {import("./types.js").Vector} Vector */
/** @typedef {import("./camera.js").Projection} Projection */

/**
 * @param {Canvas} canvas
 * @param {Projection} place
 * @param {number} radius
 * @param {boolean} isToScale
 */
function drawFloor(canvas, place, radius, isToScale) {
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
  if (isToScale) canvas.text(`grid ${plain(step)} m`, [2, canvas.height - 7]);
}

/**
 * @param {Canvas} canvas
 * @param {Projection} place
 * @param {Vector[]} points
 */
function drawChain(canvas, place, points) {
  const tip = points[points.length - 1];
  canvas.line(points.map((point) => place({ ...point, z: 0 })), "line", 6);
  canvas.line([place(tip), place({ ...tip, z: 0 })], "muted", 1, [1, 4]);
  canvas.line(points.map(place), "accent", 8);
  for (const joint of points.slice(1, -1).map(place)) {
    canvas.dot(joint, 6, "text");
    canvas.dot(joint, 3, "panel");
  }
  canvas.dot(place(tip), 4.5, "commanded");
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./types.js").Chain[]} arms
 * @returns {import("./types.js").View}
 */
export function chainView(robot, arms) {
  const { joints } = robot.description;
  const model = hasShapes(robot.description) ? modelOf(robot) : null;
  const chains = arms.map((arm) => (model || hasReach(arm, joints) ? arm : asPointer(arm)));
  const isToScale = model !== null || arms.some((arm) => hasReach(arm, joints));
  const canvas = new Canvas("The robot's chains");
  const camera = new Camera(!model && chains.every(({ offsets, axes, joints: used }) =>
    offsets.every(({ z }) => z === 0) &&
    axes.every(({ z }, i) => Math.abs(z) === Number(joints[used[i]].type === "revolute"))));
  canvas.canvas.className = "orbit";
  canvas.canvas.onpointermove = (event) => camera.drag(event);
  const notes = el("div", { class: "notes", role: "status", tabindex: "-1" });
  const showNotes = rebuilder(notes, (/** @type {string[]} */ texts) =>
    texts.map((text) => el("p", {}, text)));

  const update = () => {
    const { joint_position: present } = robot.status.state;
    // The view rides on the base, whose travel has a drawing of its own.
    const past = robot.history.filter((state) => state.joint_position.length > 0)
      .map((state) => state.joint_position.map((value, i) => (joints[i].base_axis ? 0 : value)));
    const figures = (present.length > 0 ? chains : []).map((chain) => {
      const poses = past.map((positions) => chainPoints(chain, joints, positions));
      return { points: poses[poses.length - 1], trail: poses.map((pose) => pose[pose.length - 1]) };
    });
    for (const { points, trail } of figures) camera.include([...points, ...trail]);
    if (model && present.length === joints.length) camera.include(model.pose(present));
    const missing = model ? model.notes() : [];
    showNotes(missing);

    canvas.clear();
    const place = camera.onto(canvas);
    drawFloor(canvas, place, camera.radius, isToScale);
    for (const { points, trail } of figures) {
      canvas.line(trail.map(place), "commanded", 1.5);
      if (!model || missing.length > 0) drawChain(canvas, place, points);
    }
    if (model) model.draw(canvas, camera, present);
  };
  const title = chains.length === 1 ? chains[0].name || "Chain" : "Chains";
  const [kind, name] = model ? ["drawing solid", "Model"] : ["drawing", title];
  return { element: panel(kind, name, [], canvas.frame, notes), update };
}
