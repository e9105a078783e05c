// A mobile base from above, with the way that it came. Its x points up the page, so that at the
// start the arrow keys move it as they point.
import { Canvas, multiples, roundStep } from "./canvas.js";
import { el, group, panel, setText } from "./dom.js";
import { fixed, plain } from "./format.js";
import { jogButton, keyBindings } from "./jog_input.js";
import { angleUnit } from "./units.js";

/** @typedef {import("./canvas.js").Point} Point */

const LEAST_SPAN_M = 1;
const MARGIN = 1.5;
const MARKER_PX = [[14, 0], [-9, 9], [-4, 0], [-9, -9]];

/** @param {import("./types.js").Pose} pose */
function headingOf({ orientation: { w, x, y, z } }) {
  return Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
}

/** @param {number[]} values */
function extent(values) {
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  return { middle: (low + high) / 2, span: Math.max(LEAST_SPAN_M, MARGIN * (high - low)) };
}

/**
 * @param {Canvas} canvas
 * @param {import("./types.js").Vector[]} path
 * @param {import("./types.js").Pose | undefined} pose
 */
function draw(canvas, path, pose) {
  canvas.clear();
  const { width, height } = canvas;
  if (width === 0) return;
  const [xs, ys] = [extent(path.map(({ x }) => x)), extent(path.map(({ y }) => y))];
  const scale = Math.min(height / xs.span, width / ys.span);
  /** @type {(point: {x: number, y: number}) => Point} */
  const place = ({ x, y }) =>
    [width / 2 - (y - ys.middle) * scale, height / 2 - (x - xs.middle) * scale];

  const step = roundStep(32 / scale);
  for (const x of multiples(xs.middle - height / scale, xs.middle + height / scale, step)) {
    const [, down] = place({ x, y: 0 });
    canvas.line([[0, down], [width, down]], x === 0 ? "line" : "grid", x === 0 ? 2 : 1);
  }
  for (const y of multiples(ys.middle - width / scale, ys.middle + width / scale, step)) {
    const [across] = place({ x: 0, y });
    canvas.line([[across, 0], [across, height]], y === 0 ? "line" : "grid", y === 0 ? 2 : 1);
  }
  canvas.text(`grid ${plain(step)} m`, [2, height - 7]);
  canvas.line(path.map(place), "accent", 2);
  if (!pose) return;

  const [across, down] = place(pose.position);
  const [cos, sin] = [Math.cos(headingOf(pose)), Math.sin(headingOf(pose))];
  canvas.shape(MARKER_PX.map(([ahead, left]) =>
    [across - ahead * sin - left * cos, down - ahead * cos + left * sin]), "text");
}

/**
 * The arrow keys, for a finger.
 * @param {import("./jog.js").Jogger} jogger
 */
function drivePad(jogger) {
  const arrows = keyBindings(jogger.robot.description.joints)
    .filter(({ code }) => code.startsWith("Arrow"));
  const buttons = arrows.map((binding) => {
    const way = binding.code.replace("Arrow", "").toLowerCase();
    const name = { up: "forward", down: "back" }[way] || way;
    const button = jogButton(jogger, binding, `Drive ${name}`, binding.label);
    button.element.style.gridArea = way;
    return button;
  });
  return group(el("div", { class: "pad" }, ...buttons.map(({ element }) => element)), buttons);
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./jog.js").Jogger} jogger
 * @returns {import("./types.js").View}
 */
export function pathView(robot, jogger) {
  const canvas = new Canvas("The base's path, from above");
  const pad = drivePad(jogger);
  const where = el("span", { class: "value", title: "x, y and heading" });
  canvas.frame.append(pad.element);

  const update = () => {
    const pose = robot.basePose();
    draw(canvas, robot.path, pose);
    pad.update();
    const { name, perSi, decimals } = angleUnit();
    setText(where, pose
      ? `${fixed(pose.position.x, 2)}, ${fixed(pose.position.y, 2)} m · ` +
        `${fixed(headingOf(pose) * perSi, decimals - 1)} ${name}`
      : "");
  };
  return { element: panel("drawing", "Path", [where], canvas.frame), update };
}
