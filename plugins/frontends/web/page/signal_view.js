// One signal in its list: its values, by name where they have names, and a form to write them.
import { age, words } from "./format.js";
import { fieldsForm } from "./forms.js";
import { entry, quantity } from "./list.js";

/** @typedef {import("./types.js").Signal} Signal */

const STALE_SIGNAL_S = 2;

/**
 * @param {Signal} signal
 * @param {number[] | null} values
 */
function valuesText({ element_names: names, minimum, maximum, unit }, values) {
  if (values === null || names.length === 0) return quantity(values, unit);
  const areFlags = minimum === 0 && maximum === 1 && unit === "" &&
    values.every((value) => value === 0 || value === 1);
  if (areFlags) return names.filter((_, i) => values[i] === 1).map(words).join(", ") || "none";
  return names.map((name, i) => `${words(name)}: ${quantity(values[i], unit)}`).join(" · ");
}

/**
 * A field for each named element, or else one for all the values.
 * @param {Signal} signal
 * @returns {import("./types.js").Field[]}
 */
function fieldsOf(signal) {
  const field = { ...signal, default: null, optional: false, secret: false, choices: [] };
  return signal.element_names.length > 0
    ? signal.element_names.map((name) => ({ ...field, name, type: "number", length: 1 }))
    : [{ ...field, type: signal.length === 1 ? "number" : "numbers" }];
}

/**
 * @param {import("./robot.js").Robot} robot
 * @param {Signal} signal
 */
export function signalEntry(robot, signal) {
  const { name, element_names: names, writable } = signal;
  const describe = () => {
    const text = valuesText(signal, robot.status.signals[name]);
    // What was written stays true, however long ago that was.
    const ageS = writable ? 0 : robot.status.signal_ages_s[name] || 0;
    return ageS > STALE_SIGNAL_S ? `${text} (${age(ageS)})` : text;
  };
  if (!writable) return entry(signal, describe, null);

  const fields = fieldsOf(signal);
  const form = fieldsForm(fields, "Write", (given) =>
    robot.command("write_signal", { name, values: fields.flatMap((field) => given[field.name]) }));
  const present = () => {
    const values = robot.status.signals[name];
    if (names.length === 0) return { [name]: values };
    return Object.fromEntries(names.map((element, i) => [element, values && values[i]]));
  };
  return entry(signal, describe, form, present);
}
