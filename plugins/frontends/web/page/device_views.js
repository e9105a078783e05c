// Signals, parameters, actions and events, all made from the robot's description.
import { el, group, panel, rebuilder, setText } from "./dom.js";
import { age, plain, words } from "./format.js";
import { fieldsForm } from "./forms.js";

/** @typedef {import("./robot.js").Robot} Robot */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").View} View */

const MAX_SHOWN_NUMBERS = 24;
const STALE_SIGNAL_S = 2;

/**
 * One line of a list. With a form it unfolds, and the form starts from the present value.
 * @param {{name: string, meaning: string}} part
 * @param {() => string} describe
 * @param {ReturnType<typeof fieldsForm> | null} form
 * @param {() => Record<string, unknown>} present
 * @returns {View}
 */
function entry({ name, meaning }, describe, form, present = () => ({})) {
  const value = el("span", { class: "value" });
  const face = [
    el("div", { class: "line" }, el("strong", {}, words(name)), value),
    el("div", { class: "meaning" }, meaning),
  ];
  const update = () => setText(value, describe());
  if (!form) return { element: el("div", { "data-name": name }, ...face), update };
  const summary = el("summary", {}, ...face);
  summary.onclick = () => form.show(present());
  return { element: el("details", { "data-name": name }, summary, form.element), update };
}

/**
 * @param {unknown} value
 * @param {string} unit
 */
function quantity(value, unit) {
  if (Array.isArray(value) && value.length > MAX_SHOWN_NUMBERS) {
    return `${plain(value.slice(0, MAX_SHOWN_NUMBERS))} … ${unit} (${value.length} in all)`;
  }
  return value === null ? plain(value) : `${plain(value)} ${unit}`.trim();
}

/**
 * @param {Robot} robot
 * @param {import("./types.js").Signal} signal
 */
function signalEntry(robot, signal) {
  const { name } = signal;
  const type = signal.length === 1 ? "number" : "numbers";
  const field = { ...signal, type, default: null, optional: false, secret: false, choices: [] };
  const form = fieldsForm([field], "Write", (values) =>
    robot.command("write_signal", { name, values: [values[name]].flat() }));
  const describe = () => {
    const value = quantity(robot.status.signals[name], signal.unit);
    // What was written stays true, however long ago that was.
    const ageS = signal.writable ? 0 : robot.status.signal_ages_s[name] || 0;
    return ageS > STALE_SIGNAL_S ? `${value} (${age(ageS)})` : value;
  };
  return entry(signal, describe, signal.writable ? form : null, () => robot.status.signals);
}

/**
 * @param {Robot} robot
 * @param {import("./types.js").Field} field
 */
function parameterEntry(robot, field) {
  const { name } = field;
  const form = fieldsForm([field], "Set", (values) =>
    robot.command("set_parameter", { name, value: values[name] }));
  return entry(field, () => quantity(robot.status.parameters[name], field.unit), form,
    () => robot.status.parameters);
}

/**
 * @param {Robot} robot
 * @param {import("./types.js").Action} action
 */
function actionEntry(robot, action) {
  const form = fieldsForm(action.arguments, "Run", (values) =>
    robot.command("run_action", { name: action.name, arguments: values }));
  const moves = action.effect === "moves" || action.effect === "homes";
  return entry(action, () => (moves ? "moves" : ""), form);
}

/**
 * @param {string} title
 * @param {View[]} entries
 * @returns {View[]} nothing, for a robot that has none
 */
function listPanel(title, entries) {
  if (entries.length === 0) return [];
  const list = el("div", { class: "list" }, ...entries.map(({ element }) => element));
  return [group(panel(title.toLowerCase(), title, [], list), entries)];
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
  const list = el("div", { class: "list" });
  const declared = robot.description.events.map(({ name }) => words(name));
  const awaited = declared.length > 0 ? ` It may report: ${declared.join(", ")}.` : "";
  const show = rebuilder(list, () => (robot.notices.length > 0
    ? robot.notices.map((notice) => noticeLine(robot, notice))
    : [el("p", { class: "muted" }, `Nothing yet.${awaited}`)]));
  const update = () => show(robot.notices.slice(0, 1).map(({ seqno }) => seqno));
  return { element: panel("events", "Events", [], list), update };
}

/**
 * @param {Robot} robot
 * @returns {View[]}
 */
export function deviceViews(robot) {
  const { signals, parameters, actions } = robot.description;
  return [
    ...listPanel("Signals", signals.map((signal) => signalEntry(robot, signal))),
    ...listPanel("Parameters", parameters.map((field) => parameterEntry(robot, field))),
    ...listPanel("Actions", actions.map((action) => actionEntry(robot, action))),
    eventsPanel(robot),
  ];
}
