// Forms that send the joints, a tool or a base to a position. What is left empty stays as it is.
import { el, rebuilder, toast } from "./dom.js";
import { fieldsForm } from "./forms.js";
import { entry, listPanel } from "./list.js";
import { angleUnit, inUnit, METRES, unitOf, usesDegrees } from "./units.js";

/** @typedef {import("./jog.js").Jogger} Jogger */
/** @typedef {import("./types.js").View} View */

/**
 * @typedef {object} Coordinate
 * @property {string} name
 * @property {import("./units.js").Unit} unit
 * @property {number | null} [lower]
 * @property {number | null} [upper]
 */

/**
 * @typedef {object} Goal
 * @property {string} name
 * @property {string} meaning
 * @property {() => Coordinate[]} coordinates
 * @property {string} command
 * @property {(given: Map<string, number>) => object} order from the values in SI
 */

/**
 * @param {Map<string, number>} given
 * @param {string} name
 * @param {number} otherwise
 */
function valueOr(given, name, otherwise) {
  return given.has(name) ? Number(given.get(name)) : otherwise;
}

/**
 * A joint may rest just outside its range, and degrees may round to just outside it.
 * @param {number} position
 * @param {import("./types.js").Joint} joint
 */
function inRange(position, { lower, upper }) {
  const atLeast = lower === null ? position : Math.max(lower, position);
  return upper === null ? atLeast : Math.min(upper, atLeast);
}

/**
 * @param {Jogger} jogger
 * @returns {Goal}
 */
function jointsGoal(jogger) {
  const { joints } = jogger.robot.description;
  /** @type {Goal["order"]} */
  const order = (given) => {
    const present = jogger.robot.status.state.joint_position;
    return {
      position: joints.map((joint, i) => inRange(valueOr(given, joint.name, present[i]), joint)),
      max_velocity: joints.map(({ name, reduced_velocity }) =>
        (given.has(name) ? jogger.speedRatio * reduced_velocity : 0)),
    };
  };
  const coordinates = () => joints.filter((joint) => !joint.base_axis)
    .map((joint) => ({ ...joint, unit: unitOf(joint) }));
  const meaning = "At the jog speed";
  return { name: "joints", meaning, coordinates, command: "jog_freespace", order };
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {number} chain
 * @returns {Goal}
 */
function poseGoal(robot, chain) {
  const { name, is_base } = robot.description.chains[chain];
  /** @type {Goal["order"]} */
  const order = (given) => {
    const present = robot.status.state.kin_chain_tcp[chain].position;
    const position = Object.entries(present).map(([axis, value]) => valueOr(given, axis, value));
    const half = valueOr(given, "heading", 0) / 2;
    const orientation = given.has("heading") ? [Math.cos(half), 0, 0, Math.sin(half)] : null;
    return { chain, position, orientation };
  };
  return {
    name: is_base ? "base" : `tool: ${name}`,
    meaning: "In a straight line, as fast as the speed override allows",
    coordinates: () => [{ name: "x", unit: METRES }, { name: "y", unit: METRES },
      is_base ? { name: "heading", unit: angleUnit() } : { name: "z", unit: METRES }],
    command: "move_to_pose",
    order,
  };
}

/**
 * @param {Jogger} jogger
 * @param {Goal} goal
 */
function goalForm(jogger, goal) {
  const { robot } = jogger;
  const coordinates = goal.coordinates();
  const fields = coordinates.map(({ name, unit, lower, upper }) => ({
    name, type: "number", meaning: "Empty: it stays as it is", unit: unit.name, default: null,
    minimum: inUnit(lower, unit), maximum: inUnit(upper, unit),
    length: 1, optional: true, secret: false, choices: [],
  }));
  return fieldsForm(fields, "Go", async (values) => {
    const given = new Map(coordinates.filter(({ name }) => typeof values[name] === "number")
      .map(({ name, unit }) => [name, Number(values[name]) / unit.perSi]));
    const obstacle = given.size > 0 ? jogger.obstacle() : "no position is given";
    if (obstacle) toast(`${robot.name} cannot move: ${obstacle}`);
    if (obstacle || !(await robot.enterMode("jog"))) return { outcome: "refused", value: null };
    return robot.command(goal.command, { ...goal.order(given), wait: true });
  }, true);
}

/**
 * @param {Jogger} jogger
 * @param {Goal} goal
 * @returns {View}
 */
function goalEntry(jogger, goal) {
  // The form starts anew with other units, so that a typed number never changes its meaning.
  const holder = el("div");
  const show = rebuilder(holder, () => [goalForm(jogger, goal).element]);
  const { element } = entry(goal, () => "", { element: holder, show: () => {} });
  return { element, update: () => show(usesDegrees()) };
}

/**
 * @param {Jogger} jogger
 * @param {number[]} tools the chains that have one to place
 * @returns {View[]}
 */
export function goToViews(jogger, tools) {
  const { robot } = jogger;
  const chains = [...(robot.hasBase() ? [0] : []), ...tools];
  const goals = [jointsGoal(jogger), ...chains.map((chain) => poseGoal(robot, chain))];
  return listPanel("Go to", goals.filter((goal) => goal.coordinates().length > 0)
    .map((goal) => goalEntry(jogger, goal)));
}
