// The list of robots, by which one is chosen.
import { el, setText } from "./dom.js";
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
    setText(mode, words(robot.status.state.command_mode));
    element.setAttribute("aria-current", String(isChosen()));
  };
  return { element, update };
}
