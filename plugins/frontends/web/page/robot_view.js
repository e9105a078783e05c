// The page of the chosen robot.
import { chainView } from "./chain_view.js";
import { deviceViews } from "./device_views.js";
import { el, group } from "./dom.js";
import { jointsView } from "./joints_view.js";
import { pathView } from "./path_view.js";
import { plotsView } from "./plots_view.js";
import { summaryView } from "./summary_view.js";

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
  const arms = robot.description.chains.filter((chain) => !chain.is_base);
  const drawings = [
    ...(robot.hasBase() ? [pathView(robot, jogger)] : []),
    ...(arms.length > 0 ? [chainView(robot, arms)] : []),
  ];
  const motion = robot.description.joints.length > 0
    ? [jointsView(robot, jogger), ...drawings.slice(0, 1), plotsView(robot)]
    : [];
  const rest = [...drawings.slice(1), ...deviceViews(robot)];
  return [summaryView(robot, jogger), row(motion), row(rest)];
}
