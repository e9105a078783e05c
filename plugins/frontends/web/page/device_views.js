// Signals, parameters, actions and events, all made from the robot's description.
import { el, panel, rebuilder } from "./dom.js";
import { plain, words } from "./format.js";
import { fieldsForm } from "./forms.js";
import { entry, list, listPanel, parameterEntry } from "./list.js";
import { signalEntry } from "./signal_view.js";

/** @typedef {import("./robot.js").Robot} Robot */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").View} View */

/**
 * @param {Robot} robot
 * @param {import("./types.js").Action} action
 */
function actionEntry(robot, action) {
  const moves = action.effect === "moves" || action.effect === "homes";
  const form = fieldsForm(action.arguments, "Run", (values) =>
    robot.command("run_action", { name: action.name, arguments: values }), moves);
  return entry(action, () => (moves ? "moves" : ""), form);
}

/**
 * @param {Robot} robot
 * @param {import("./types.js").Notice} notice
 */
function noticeLine(robot, { kind, name, data, time_ns }) {
  const when = new Date((time_ns + robot.hello.unix_offset_ns) / 1e6);
  const title = ["event", "problem", "result"].includes(kind) ? name : `${kind} ${name}`;
  const detail = kind === "result" ? /** @type {Result} */ (data).reason : data;
  return el("div", { class: kind === "problem" ? "warn" : "" },
    el("div", { class: "line" }, el("strong", {}, words(title)),
      el("time", { class: "meaning" }, when.toLocaleTimeString())),
    el("div", { class: "data" }, detail === null ? "" : plain(detail)));
}

/**
 * @param {Robot} robot
 * @returns {View}
 */
function eventsPanel(robot) {
  const lines = list();
  const declared = robot.description.events.map(({ name }) => words(name));
  const awaited = declared.length > 0 ? ` It may report: ${declared.join(", ")}.` : "";
  const show = rebuilder(lines, () => (robot.notices.length > 0
    ? robot.notices.map((notice) => noticeLine(robot, notice))
    : [el("p", { class: "muted" }, `Nothing yet.${awaited}`)]));
  const update = () => show(robot.notices.slice(0, 1).map(({ seqno }) => seqno));
  return { element: panel("events", "Events", [], lines), update };
}

/**
 * @param {Robot} robot
 * @returns {View[]}
 */
export function deviceViews(robot) {
  const { signals, parameters, actions } = robot.description;
  return [
    ...listPanel("Signals", signals.map((signal) => signalEntry(robot, signal))),
    ...listPanel("Parameters", parameters.map((field) => parameterEntry(field,
      () => robot.status.parameters,
      (value) => robot.command("set_parameter", { name: field.name, value })))),
    ...listPanel("Actions", actions.map((action) => actionEntry(robot, action))),
    eventsPanel(robot),
  ];
}
