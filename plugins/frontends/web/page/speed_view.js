// What slows every motion of a robot, whoever commands it: the override and reduced speed.
import { button, el, setText } from "./dom.js";
import { plain } from "./format.js";
import { REDUCED_SPEED } from "./robot.js";

const SETTLE_MS = 500; // from a result until a state surely shows it

/**
 * @param {import("./robot.js").Robot} robot
 * @returns {import("./types.js").View}
 */
export function speedView(robot) {
  const slider = el("input", { type: "range", min: "0", max: "100", step: "5" });
  const percent = el("span", { class: "percent" });
  let sliderMoves = 0; // that the state may not show yet
  /** @param {number} ratio */
  const set = (ratio) => robot.command("set_speed_override", { ratio });
  slider.oninput = async () => {
    ++sliderMoves;
    await set(slider.valueAsNumber / 100);
    setTimeout(() => --sliderMoves, SETTLE_MS);
  };
  // They are two buttons, so that a second press of Pause cannot resume.
  const pause = button("Pause", () => set(0));
  const resume = button("Resume", () => set(robot.overrideBeforePause));
  const isReduced = () => robot.status.state.operational_mode === REDUCED_SPEED;
  const reduced = button("Reduced speed", () => robot.command("set_operational_mode",
    { mode: isReduced() ? robot.modeBeforeReduced : REDUCED_SPEED }));

  const update = () => {
    const ratio = robot.status.state.speed_override;
    if (sliderMoves === 0) slider.valueAsNumber = 100 * ratio;
    setText(percent, `${plain(100 * ratio)}%`);
    resume.disabled = ratio > 0;
    resume.classList.toggle("primary", ratio === 0);
    reduced.setAttribute("aria-pressed", String(isReduced()));
  };
  const label = el("label", { class: "speed muted" }, "Speed override", slider, percent);
  return { element: el("div", { class: "strip" }, label, pause, resume, reduced), update };
}
