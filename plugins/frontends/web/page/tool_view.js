// Jogs an arm's tool along and about the axes of the arm's frame.
import { el, group, panel, setText } from "./dom.js";
import { fixed } from "./format.js";
import { jogButton } from "./jog_input.js";

/** @typedef {import("./types.js").View} View */

const AXES = /** @type {const} */ (["x", "y", "z"]);

/**
 * @param {import("./jog.js").Jogger} jogger
 * @param {number} chain its place in the description
 * @returns {View}
 */
export function toolView(jogger, chain) {
  const { robot } = jogger;
  const { name, joints } = robot.description.chains[chain];
  /**
   * @param {number} axis of the twist
   * @param {string} label
   */
  const column = (axis, label) => {
    const [up, down] = [{ sign: 1, face: "+" }, { sign: -1, face: "−" }].map(({ sign, face }) =>
      jogButton(jogger, { chain, axis, sign },
        `Jog ${name} ${label} ${sign > 0 ? "positive" : "negative"}`, face));
    return group(el("div", {}, up.element, el("span", {}, label), down.element), [up, down]);
  };
  // The engine gives position priority, so only joints beyond three can turn the tool.
  const columns = [
    ...AXES.map((axis, i) => column(i, axis)),
    ...(joints.length > 3 ? AXES.map((axis, i) => column(3 + i, `r${axis}`)) : []),
  ];
  const where = el("span", { class: "value muted", title: "The tool's x, y and z" });
  const pad = group(el("div", { class: "axes" }, ...columns.map((one) => one.element)), columns);

  const update = () => {
    const tool = robot.status.state.kin_chain_tcp[chain];
    setText(where, tool ? `${AXES.map((axis) => fixed(tool.position[axis], 3)).join(", ")} m` : "");
    pad.update();
  };
  return { element: panel("tool", `Tool: ${name}`, [where], pad.element), update };
}
