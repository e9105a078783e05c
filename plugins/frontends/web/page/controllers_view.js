// A robot's controllers: which one runs, a button to start each, and their parameters.
import { button, el, group, toast } from "./dom.js";
import { listPanel, parameterEntry } from "./list.js";

/** @typedef {import("./types.js").View} View */

/**
 * @param {import("./jog.js").Jogger} jogger
 * @param {import("./types.js").Controller} controller
 * @returns {View}
 */
function controllerView(jogger, { name, plugin, inputs, parameters }) {
  const { robot } = jogger;
  const start = button("Start", async () => {
    if (!jogger.isLive()) return toast(`${name} cannot start: there is no live data`);
    jogger.releaseAll();
    if (await robot.bringToRest()) robot.command("start_controller", { name });
  });
  start.setAttribute("aria-label", `Start ${name}`);
  const running = el("span", { class: "pill busy" }, "Running");
  const entries = parameters.map((field) => parameterEntry(field,
    () => robot.status.controller_parameters[name],
    (value) => robot.command("set_controller_parameter",
      { controller: name, name: field.name, value })));

  const update = () => {
    start.hidden = robot.status.state.controller === name;
    running.hidden = !start.hidden;
  };
  const reads = inputs.length > 0 ? `, reading ${inputs.join(", ")}` : "";
  const head = el("div", { class: "line" },
    el("div", {}, el("strong", {}, name), el("div", { class: "meaning" }, plugin + reads)),
    running, start);
  const parts = [{ element: head, update }, ...entries];
  const attributes = { class: "controller", "data-controller": name };
  return group(el("div", attributes, ...parts.map(({ element }) => element)), parts);
}

/**
 * @param {import("./jog.js").Jogger} jogger
 * @returns {View[]}
 */
export function controllersViews(jogger) {
  const { controllers } = jogger.robot.description;
  return listPanel("Controllers", controllers.map((one) => controllerView(jogger, one)));
}
