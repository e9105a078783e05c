// The list of robots, by which one is chosen.
import { button, el, setText } from "./dom.js";
import { words } from "./format.js";

/**
 * @param {import("./robot.js").Robot} robot
 * @param {() => boolean} isChosen
 * @param {() => void} choose
 * @returns {import("./types.js").View}
 */
export function fleetCard(robot, isChosen, choose) {
  const pill = el("span");
  const mode = el("span", { class: "muted" });
  const element = el("button", { type: "button", "data-robot": robot.name },
    el("strong", {}, robot.name), pill,
    el("span", { class: "muted" }, robot.description.model || robot.plugin), mode);
  element.onclick = choose;

  const update = () => {
    const { text, tone } = robot.condition();
    pill.className = `pill ${tone}`;
    setText(pill, text);
    setText(mode, robot.status.state.controller || words(robot.status.state.command_mode));
    element.setAttribute("aria-current", String(isChosen()));
  };
  return { element, update };
}

/**
 * One press stops every robot, so one resets them. It shows only while any needs that.
 * @param {import("./robot.js").Robot[]} robots
 * @returns {import("./types.js").View}
 */
export function resetAllButton(robots) {
  const stopped = () => robots.filter((robot) => robot.needsReset());
  const element = button("Reset all", () => stopped().forEach((robot) => robot.reset()));
  element.id = "reset-all";
  element.className = "primary";
  const update = () => {
    element.hidden = robots.length < 2 || stopped().length === 0;
  };
  return { element, update };
}
