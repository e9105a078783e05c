// The head of a robot's page: what state it is in, why, and the buttons that change that.
import { button, el, rebuilder, setText, toast } from "./dom.js";
import { plain, words } from "./format.js";
import { speedView } from "./speed_view.js";
import { toggleDegrees, usesDegrees } from "./units.js";

/** @param {string} flag */
function toneOf(flag) {
  if (/error|estop|failure/.test(flag)) return "bad";
  return flag === "homing_required" ? "warn" : "";
}

/** @param {string} name of a state, which is "undefined" while the robot is offline */
function known(name) {
  return name === "undefined" ? null : words(name);
}

/**
 * @param {string} label
 * @param {() => string | null} read null hides it
 * @returns {import("./types.js").View}
 */
function fact(label, read) {
  const value = el("b", { id: label.toLowerCase() });
  const element = el("span", {}, el("span", { class: "muted" }, `${label} `), value);
  const update = () => {
    element.hidden = read() === null;
    setText(value, read() || "");
  };
  return { element, update };
}

/**
 * Shown among the problems, since it explains a robot that is slow or stands still.
 * @param {number} ratio
 */
function overrideNotes(ratio) {
  if (ratio >= 1) return [];
  const reason = ratio === 0
    ? "0%: all motion is paused until it is raised"
    : `${plain(100 * ratio)}%: all motion is slowed`;
  return [{ level: "warning", title: "speed_override", reason }];
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {import("./jog.js").Jogger} jogger
 * @returns {import("./types.js").View}
 */
function controls(robot, jogger) {
  /** @param {string} command */
  const stop = (command) => {
    robot.stop(command);
    jogger.releaseAll();
  };
  const enable = button("Enable", () => robot.command("enable"));
  const reset = button("Reset", () => robot.reset());
  const home = button("Home", async () => {
    // A robot that must home first is not ready, so no other obstacle is judged here.
    if (!jogger.isLive() || robot.isMovedByAnother()) {
      return toast(`${robot.name} cannot home: ${jogger.obstacle()}`);
    }
    if (await robot.enterMode("homing")) robot.command("home");
  });
  const { joints, actions } = robot.description;
  const hasHome = joints.some((joint) => !joint.base_axis) ||
    actions.some(({ effect }) => effect === "homes");
  const element = el("div", { class: "buttons" }, home, enable,
    button("Disable", () => stop("disable")), reset, button("Halt", () => stop("halt")));

  const update = () => {
    const isLatched = robot.needsReset();
    const isOnline = !robot.has("communication_failure");
    reset.classList.toggle("primary", isLatched);
    enable.classList.toggle("primary", isOnline && !isLatched && !robot.has("enabled"));
    enable.disabled = robot.has("enabled");
    home.hidden = !hasHome && !robot.has("homing_required");
    home.classList.toggle("primary", robot.has("homing_required"));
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
  const facts = [
    fact("Mode", () => words(robot.status.state.command_mode)),
    fact("Controller", () => robot.status.state.controller),
    fact("Operation", () => known(robot.status.state.operational_mode)),
    fact("Drives", () => known(robot.status.state.controller_state)),
  ];
  const flags = el("span", { class: "flags" });
  const problems = el("div", { class: "problems" });
  const buttons = controls(robot, jogger);
  const speed = speedView(robot);
  const degrees = button("Degrees", toggleDegrees);
  speed.element.append(degrees);

  const element = el("section", { class: "summary" },
    el("div", { class: "title" }, el("h2", {}, robot.name),
      el("span", { class: "muted" }, origin.filter(Boolean).join(" · "))),
    buttons.element,
    el("div", { class: "facts" }, link, ...facts.map((one) => one.element), flags),
    speed.element, problems);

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
    degrees.setAttribute("aria-pressed", String(usesDegrees()));
    showFlags(robot.status.flags);
    showProblems([...robot.status.problems, ...overrideNotes(state.speed_override)]);
    for (const part of [...facts, buttons, speed]) part.update();
  };
  return { element, update };
}
