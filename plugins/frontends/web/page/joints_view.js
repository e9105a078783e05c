// Each joint against its limits, between the buttons that jog it.
import { el, group, panel, setText } from "./dom.js";
import { fixed, unitOf } from "./format.js";
import { jogButton, keyBindings } from "./jog_input.js";

/** @typedef {import("./jog.js").Jogger} Jogger */
/** @typedef {import("./types.js").View} View */

const NEAR_LIMIT = 0.02; // of the range

/**
 * A joint that may travel for ever shows its velocity against that limit instead.
 * @param {import("./robot.js").Robot} robot
 * @param {number} index
 * @returns {View}
 */
function gauge(robot, index) {
  const joint = robot.description.joints[index];
  const unit = unitOf(joint);
  const [low, high, scaleUnit] = joint.lower !== null && joint.upper !== null
    ? [joint.lower, joint.upper, unit]
    : [-joint.velocity, joint.velocity, `${unit}/s`];
  const value = el("span", { class: "value" });
  const speed = el("span");
  const [fill, mark] = [el("div", { class: "fill" }), el("div", { class: "mark" })];
  const track = el("div", { class: "track" }, fill, mark);
  /** @param {number} limit */
  const label = (limit) => el("span", {}, `${fixed(limit, 2)} ${scaleUnit}`);
  const element = el("div", {},
    el("div", { class: "line" }, el("span", { class: "name" }, joint.name), value),
    track,
    el("div", { class: "line limits" }, label(low), speed, label(high)));

  /** @param {number} amount */
  const share = (amount) => Math.min(1, Math.max(0, (amount - low) / (high - low) || 0));
  const update = () => {
    const position = robot.status.state.joint_position[index];
    const velocity = robot.status.state.joint_velocity[index];
    setText(value, `${fixed(position, 3)} ${unit.padEnd(3)}`);
    setText(speed, Math.abs(velocity) >= 0.005 ? `${fixed(velocity, 2)} ${unit}/s` : "");
    fill.hidden = mark.hidden = position === undefined;
    const at = share(scaleUnit === unit ? position : velocity);
    mark.style.left = `${100 * at}%`;
    fill.style.left = `${100 * Math.min(at, share(0))}%`;
    fill.style.width = `${100 * Math.abs(at - share(0))}%`;
    track.classList.toggle("warn", Math.min(at, 1 - at) < NEAR_LIMIT);
  };
  return { element, update };
}

/** @param {Jogger} jogger */
function speedSlider(jogger) {
  const slider = el("input", { type: "range", min: "5", max: "100", step: "5" });
  const percent = el("output");
  slider.valueAsNumber = 100 * jogger.speedRatio;
  const apply = () => {
    jogger.speedRatio = slider.valueAsNumber / 100;
    setText(percent, `${slider.value}%`);
  };
  slider.oninput = apply;
  apply();
  const title = "Share of each joint's reduced velocity";
  return el("label", { class: "speed muted", title }, "Jog speed", slider, percent);
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {Jogger} jogger
 * @returns {View}
 */
export function jointsView(robot, jogger) {
  const { joints } = robot.description;
  const bindings = keyBindings(joints);
  const rows = joints.map(({ name }, joint) => {
    /** @type {(sign: number, face: string, word: string) => View} */
    const button = (sign, face, word) => {
      const keys = bindings.filter((key) => key.joint === joint && key.sign === sign);
      const hints = keys.map(({ label }) => el("kbd", {}, label));
      return jogButton(jogger, { joint, sign }, `Jog ${name} ${word}`, face, ...hints);
    };
    const parts = [button(-1, "−", "negative"), gauge(robot, joint), button(1, "+", "positive")];
    return group(el("div", { class: "joint" }, ...parts.map((part) => part.element)), parts);
  });
  const hint = el("p", { class: "keys-hint muted" }, "Hold a button, or its key. Let go to stop.");
  const body = [...rows.map((row) => row.element), hint];
  return group(panel("joints", "Joints", [speedSlider(jogger)], ...body), rows);
}
