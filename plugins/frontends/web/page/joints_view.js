// Each joint against its limits, between the buttons that jog it.
import { el, group, panel, setText } from "./dom.js";
import { fixed } from "./format.js";
import { jogButton, keyBindings, keysAreFree } from "./jog_input.js";
import { inUnit, unitOf } from "./units.js";

/** @typedef {import("./jog.js").Jogger} Jogger */
/** @typedef {import("./types.js").View} View */

const NEAR_LIMIT = 0.02; // of the range
const KEYS_ON = "Hold a button, or its key. Let go to stop.";
const KEYS_OFF = "Keys do not jog now: click the background.";

/**
 * A base turns and slides to the left as these rise, so their rows run from right to left.
 * @param {import("./types.js").Joint} joint
 */
function risesLeftwards({ base_axis }) {
  return base_axis === "turn" || base_axis === "left";
}

/**
 * A joint that may travel for ever shows its velocity against that limit instead.
 * @param {import("./robot.js").Robot} robot
 * @param {number} index
 * @returns {View}
 */
function gauge(robot, index) {
  const joint = robot.description.joints[index];
  const { lower, upper, velocity: fastest } = joint;
  const hasEnds = lower !== null && upper !== null;
  const range = hasEnds ? [lower, upper] : [-fastest, fastest];
  const [left, right] = risesLeftwards(joint) ? range.reverse() : range;
  const value = el("span", { class: "value" });
  const [leftLimit, speed, rightLimit] = [el("span"), el("span"), el("span")];
  const [fill, mark] = [el("div", { class: "fill" }), el("div", { class: "mark" })];
  const track = el("div", { class: "track" }, fill, mark);
  const element = el("div", {},
    el("div", { class: "line" }, el("span", { class: "name" }, joint.name), value),
    track,
    el("div", { class: "line limits" }, leftLimit, speed, rightLimit));

  /** @param {number} amount */
  const share = (amount) => Math.min(1, Math.max(0, (amount - left) / (right - left) || 0));
  const update = () => {
    const position = robot.status.state.joint_position[index];
    const velocity = robot.status.state.joint_velocity[index];
    const unit = unitOf(joint);
    /** @param {number} amount */
    const rough = (amount) => `${fixed(inUnit(amount, unit), unit.decimals - 1)} ${unit.name}`;
    setText(value, `${fixed(inUnit(position, unit), unit.decimals)} ${unit.name.padEnd(3)}`);
    setText(speed, Math.abs(velocity) >= 0.005 ? `${rough(velocity)}/s` : "");
    setText(leftLimit, rough(left) + (hasEnds ? "" : "/s"));
    setText(rightLimit, rough(right) + (hasEnds ? "" : "/s"));
    fill.hidden = mark.hidden = position === undefined;
    const at = share(hasEnds ? position : velocity);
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
      const keys = bindings.filter((key) => key.axis === joint && key.sign === sign);
      const hints = keys.map(({ label }) => el("kbd", {}, label));
      return jogButton(jogger, { axis: joint, sign }, `Jog ${name} ${word}`, face, ...hints);
    };
    const row = [button(-1, "−", "negative"), gauge(robot, joint), button(1, "+", "positive")];
    if (risesLeftwards(joints[joint])) row.reverse();
    return group(el("div", { class: "joint" }, ...row.map((part) => part.element)), row);
  });
  const hint = el("p", { class: "keys-hint muted" });
  const showHint = () => setText(hint, keysAreFree() ? KEYS_ON : KEYS_OFF);
  const parts = [...rows, { element: hint, update: showHint }];
  const body = parts.map(({ element }) => element);
  return group(panel("joints", "Joints", [speedSlider(jogger)], ...body), parts);
}
