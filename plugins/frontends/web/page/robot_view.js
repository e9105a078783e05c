// The page of the chosen robot.
import { chainView } from "./chain_view.js";
import { controllersViews } from "./controllers_view.js";
import { deviceViews } from "./device_views.js";
import { el, group } from "./dom.js";
import { goToViews } from "./go_to_view.js";
import { jointsView } from "./joints_view.js";
import { hasReach } from "./kinematics.js";
import { hasShapes } from "./model.js";
import { pathView } from "./path_view.js";
import { plotsView } from "./plots_view.js";
import { summaryView } from "./summary_view.js";
import { toolView } from "./tool_view.js";

/** @typedef {import("./types.js").View} View */

/** @param {View[]} panels */
function row(panels) {
  return group(el("div", { class: "row" }, ...panels.map(({ element }) => element)), panels);
}

/**
 * @param {import("./jog.js").Jogger} jogger
 * @returns {View[]}
 */
export function robotViews(jogger) {
  const { robot } = jogger;
  const { chains, joints } = robot.description;
  const arms = chains.filter((chain) => !chain.is_base);
  const tools = arms.filter((arm) => hasReach(arm, joints)).map((arm) => chains.indexOf(arm));
  const drawings = [
    ...(robot.hasBase() ? [pathView(robot, jogger)] : []),
    ...(arms.length > 0 || hasShapes(robot.description) ? [chainView(robot, arms)] : []),
  ];
  const motion = joints.length > 0
    ? [jointsView(robot, jogger), ...drawings.slice(0, 1), plotsView(robot)]
    : drawings.slice(0, 1);
  const moves = [...drawings.slice(1), ...tools.map((chain) => toolView(jogger, chain)),
    ...goToViews(jogger, tools), ...controllersViews(jogger)];
  return [summaryView(robot, jogger), row(motion), row(moves), row(deviceViews(robot))];
}
