// The head of a robot's page: what state it is in, why, and the buttons that change that.
import { el, rebuilder, setText } from "./dom.js";
import { plain, words } from "./format.js";

/** @param {string} flag */
function toneOf(flag) {
  if (/error|estop|failure/.test(flag)) return "bad";
  return flag === "homing_required" ? "warn" : "";
}

/**
 * Shown among the problems, since it explains a robot that is slow or stands still.
 * @param {number} ratio
 */
function overrideNotes(ratio) {
  if (ratio >= 1) return [];
  const reason = ratio === 0
    ? "0%: all motion is paused until a client raises it"
    : `${plain(100 * ratio)}%: all motion is slowed`;
  return [{ level: "warning", title: "speed_override", reason }];
}

/**
 * @param {string} label
 * @param {() => void} act
 */
function button(label, act) {
  const element = el("button", { type: "button" }, label);
  element.onclick = act;
  return element;
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./jog.js").Jogger} jogger
 * @returns {import("./types.js").View}
 */
function controls(robot, jogger) {
  /** @param {string} command */
  const stop = (command) => {
    robot.command(command);
    jogger.releaseAll();
  };
  const enable = button("Enable", () => robot.command("enable"));
  const reset = button("Reset", () => {
    robot.stopDoubt = "";
    robot.command("reset_errors");
  });
  const home = button("Home", async () => {
    if (await robot.enterMode("homing")) robot.command("home");
  });
  const element = el("div", { class: "buttons" }, home, enable,
    button("Disable", () => stop("disable")), reset, button("Halt", () => stop("halt")));

  const update = () => {
    const isLatched = robot.has("estop") || robot.has("error") || robot.stopDoubt !== "";
    const isOnline = !robot.has("communication_failure");
    reset.classList.toggle("primary", isLatched);
    enable.classList.toggle("primary", isOnline && !isLatched && !robot.has("enabled"));
    enable.disabled = robot.has("enabled");
    home.hidden = !robot.has("homing_required");
  };
  return { element, update };
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./jog.js").Jogger} jogger
 * @returns {import("./types.js").View}
 */
export function summaryView(robot, jogger) {
  const { manufacturer, model, simulated } = robot.description;
  const origin = [manufacturer, model, simulated ? "simulated" : "real"];
  const link = el("span");
  const [mode, operation, controller] = [el("b", { id: "mode" }), el("b"), el("b")];
  const flags = el("span", { class: "flags" });
  const problems = el("div", { class: "problems" });
  const buttons = controls(robot, jogger);
  /** @type {(label: string, value: Node) => Node} */
  const fact = (label, value) => el("span", {}, el("span", { class: "muted" }, `${label} `), value);

  const element = el("section", { class: "summary" },
    el("div", { class: "title" }, el("h2", {}, robot.name),
      el("span", { class: "muted" }, origin.filter(Boolean).join(" · "))),
    buttons.element,
    el("div", { class: "facts" }, link, fact("Mode", mode), fact("Operation", operation),
      fact("Controller", controller), flags),
    problems);

  const showFlags = rebuilder(flags, (/** @type {string[]} */ names) =>
    names.map((name) => el("span", { class: `chip ${toneOf(name)}` }, name)));
  const showProblems = rebuilder(problems, (/** @type {typeof robot.status.problems} */ list) =>
    list.map(({ level, title, reason }) => el("p", { class: level === "error" ? "bad" : "warn" },
      el("strong", {}, words(title)), reason)));

  const update = () => {
    const { state } = robot.status;
    const isOffline = robot.has("communication_failure");
    link.className = `pill ${isOffline ? "bad" : "good"}`;
    setText(link, isOffline ? "Link down" : "Link up");
    setText(mode, words(state.command_mode));
    setText(operation, words(state.operational_mode));
    setText(controller, words(state.controller_state));
    showFlags(robot.status.flags);
    showProblems([...robot.status.problems, ...overrideNotes(state.speed_override)]);
    buttons.update();
  };
  return { element, update };
}
