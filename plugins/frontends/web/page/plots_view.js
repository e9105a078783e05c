// One joint's position and velocity over the last seconds, commanded against measured.
import { Canvas, multiples, roundStep } from "./canvas.js";
import { el, panel } from "./dom.js";
import { fixed } from "./format.js";
import { HISTORY_S } from "./robot.js";
import { inUnit, unitOf } from "./units.js";

/** @typedef {import("./types.js").State} State */
/** @typedef {(state: State) => number | null} Series */

const LEAST_SPAN_SI = 0.1;
const INSET_PX = { left: 36, top: 20, bottom: 16 };

/**
 * @param {Canvas} canvas
 * @param {string} title
 * @param {State[]} history
 * @param {Series} measured
 * @param {Series} commanded
 * @param {number} leastSpan
 */
function plot(canvas, title, history, measured, commanded, leastSpan) {
  canvas.clear();
  canvas.text(title, [0, 6]);
  const values = /** @type {number[]} */ (
    [...history.map(measured), ...history.map(commanded)].filter(Number.isFinite));
  if (values.length === 0) return;

  const [least, most] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(leastSpan, 1.15 * (most - least));
  const low = (least + most - span) / 2;
  const [left, right] = [INSET_PX.left, canvas.width - 1];
  const [top, bottom] = [INSET_PX.top, canvas.height - INSET_PX.bottom];
  /** @param {number} value */
  const down = (value) => bottom - (value - low) / span * (bottom - top);

  const step = roundStep(span / 4);
  for (const tick of multiples(low, low + span, step)) {
    canvas.line([[left, down(tick)], [right, down(tick)]], tick === 0 ? "line" : "grid");
    const decimals = Math.max(0, -Math.floor(Math.log10(step)));
    canvas.text(fixed(tick, decimals), [left - 6, down(tick)], "right");
  }
  canvas.text(`−${HISTORY_S} s`, [left, canvas.height - 6]);
  canvas.text("now", [right, canvas.height - 6], "right");

  const nowNs = history[history.length - 1].time_ns;
  /** @type {(series: Series) => (import("./canvas.js").Point | null)[]} */
  const points = (series) => history.map((state) => {
    const value = series(state);
    const ago = (nowNs - state.time_ns) / 1e9 / HISTORY_S;
    return typeof value === "number" ? [right - ago * (right - left), down(value)] : null;
  });
  canvas.line(points(measured), "accent", 2.5);
  canvas.line(points(commanded), "commanded", 1.5, [3, 5]);
}

/**
 * @param {import("./robot.js").Robot} robot
 * @returns {import("./types.js").View}
 */
export function plotsView(robot) {
  const { joints } = robot.description;
  const choice = el("select", { "aria-label": "Plotted joint" },
    ...joints.map(({ name }) => el("option", {}, name)));
  choice.onchange = () => {
    robot.plottedJoint = choice.selectedIndex;
  };
  const [position, velocity] = [new Canvas("Position plot"), new Canvas("Velocity plot")];
  const legend = el("p", { class: "legend muted" },
    el("span", { class: "measured" }, "measured"), el("span", { class: "commanded" }, "commanded"));

  const update = () => {
    const i = robot.plottedJoint;
    if (choice.selectedIndex !== i) choice.selectedIndex = i;
    const unit = unitOf(joints[i]);
    const leastSpan = LEAST_SPAN_SI * unit.perSi;
    plot(position, `Position, ${unit.name}`, robot.history,
      (state) => inUnit(state.joint_position[i], unit),
      (state) => inUnit(state.joint_position_command[i], unit), leastSpan);
    plot(velocity, `Velocity, ${unit.name}/s`, robot.history,
      (state) => inUnit(state.joint_velocity[i], unit),
      (state) => inUnit(state.joint_velocity_command[i], unit), leastSpan);
  };
  const element = panel("plots", "Tracking", [choice], position.frame, velocity.frame, legend);
  return { element, update };
}
