// What slows every motion of a robot, whoever commands it: the override and reduced speed.
import { button, el, setText } from "./dom.js";
import { plain } from "./format.js";
import { REDUCED_SPEED } from "./robot.js";

const SETTLE_MS = 500; // from a result until a state surely shows it
// In steps, so that it cannot be mistaken for the slider of the jog speed.
const PERCENTS = [0, 1, 5, 10, 25, 50, 75, 100];

/**
 * @param {import("./robot.js").Robot} robot
 * @returns {import("./types.js").View}
 */
export function speedView(robot) {
  const other = el("option", { value: "", hidden: "" }); // one that another client has set
  const choice = el("select", {}, other,
    ...PERCENTS.map((percent) => el("option", { value: String(percent) }, `${percent}%`)));
  let choices = 0; // that the state may not show yet
  /** @param {number} ratio */
  const set = (ratio) => robot.command("set_speed_override", { ratio });
  choice.onchange = async () => {
    ++choices;
    await set(Number(choice.value) / 100);
    setTimeout(() => --choices, SETTLE_MS);
  };
  // They are two buttons, so that a second press of Pause cannot resume.
  const pause = button("Pause", () => set(0));
  const resume = button("Resume", () => set(robot.overrideBeforePause));
  const isReduced = () => robot.status.state.operational_mode === REDUCED_SPEED;
  const reduced = button("Reduced speed", () => robot.command("set_operational_mode",
    { mode: isReduced() ? robot.modeBeforeReduced : REDUCED_SPEED }));

  const update = () => {
    const ratio = robot.status.state.speed_override;
    const value = PERCENTS.filter((percent) => percent / 100 === ratio).join();
    setText(other, `${plain(100 * ratio)}%`);
    if (choices === 0 && choice.value !== value) choice.value = value;
    resume.disabled = ratio > 0;
    resume.classList.toggle("primary", ratio === 0);
    reduced.setAttribute("aria-pressed", String(isReduced()));
  };
  const label = el("label", { class: "speed muted" }, "Speed override", choice);
  return { element: el("div", { class: "strip" }, label, pause, resume, reduced), update };
}
