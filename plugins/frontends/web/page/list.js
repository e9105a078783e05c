// Panels that list named values, each of which may unfold into a form.
import { el, group, panel, setText } from "./dom.js";
import { plain, words } from "./format.js";
import { fieldsForm } from "./forms.js";

/** @typedef {import("./types.js").View} View */

const MAX_SHOWN_NUMBERS = 24;

/**
 * One line of a list. With a form it unfolds, and the form starts from the present value.
 * @param {{name: string, meaning: string}} part
 * @param {() => string} describe
 * @param {ReturnType<typeof fieldsForm> | null} form
 * @param {() => Record<string, unknown>} present
 * @returns {View}
 */
export function entry({ name, meaning }, describe, form, present = () => ({})) {
  const value = el("span", { class: "value" });
  const face = [
    el("div", { class: "line" }, el("strong", {}, words(name)), value),
    el("div", { class: "meaning" }, meaning),
  ];
  const update = () => setText(value, describe());
  if (!form) return { element: el("div", { "data-name": name }, ...face), update };
  const summary = el("summary", {}, ...face);
  summary.onclick = () => form.show(present());
  return { element: el("details", { "data-name": name }, summary, form.element), update };
}

/**
 * @param {unknown} value
 * @param {string} unit
 */
export function quantity(value, unit) {
  if (Array.isArray(value) && value.length > MAX_SHOWN_NUMBERS) {
    return `${plain(value.slice(0, MAX_SHOWN_NUMBERS))} … ${unit} (${value.length} in all)`;
  }
  return value === null ? plain(value) : `${plain(value)} ${unit}`.trim();
}

/**
 * @param {import("./types.js").Field} field
 * @param {() => Record<string, unknown>} present
 * @param {(value: unknown) => Promise<import("./types.js").Result>} set
 */
export function parameterEntry(field, present, set) {
  const form = fieldsForm([field], "Set", (values) => set(values[field.name]));
  return entry(field, () => quantity(present()[field.name], field.unit), form, present);
}

/**
 * A click in it gives it the focus, so that the arrow keys scroll it and do not jog.
 * @param {Node[]} lines
 */
export function list(...lines) {
  return el("div", { class: "list", tabindex: "-1" }, ...lines);
}

/**
 * @param {string} title
 * @param {View[]} entries
 * @returns {View[]} nothing, for a robot that has none
 */
export function listPanel(title, entries) {
  if (entries.length === 0) return [];
  const body = list(...entries.map(({ element }) => element));
  return [group(panel(title.toLowerCase().replace(" ", "-"), title, [], body), entries)];
}
