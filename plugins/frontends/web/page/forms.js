// A form for any list of declared fields. The engine checks the values again.
import { el, setText } from "./dom.js";
import { plain, words } from "./format.js";

/** @typedef {import("./types.js").Field} Field */

/**
 * @typedef {object} Editor
 * @property {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} input
 * @property {(value: any) => void} show
 * @property {() => unknown} read throws if what was typed is no such value
 */

/** @param {string} text */
function parseNumbers(text) {
  return text.split(/[\s,]+/).filter(Boolean).map((word) => {
    if (!Number.isFinite(Number(word))) throw new Error(`"${word}" is not a number`);
    return Number(word);
  });
}

/**
 * @param {Editor["input"]} input
 * @param {(value: any) => string} write
 * @param {(text: string) => unknown} parse
 * @returns {Editor}
 */
function textEditor(input, write, parse) {
  return {
    input,
    show: (value) => { input.value = write(value); },
    read: () => parse(input.value),
  };
}

/** @param {Field} field */
function numberInput(field) {
  const input = el("input", { type: "number", step: field.type === "integer" ? "1" : "any" });
  if (field.minimum !== null) input.min = String(field.minimum);
  if (field.maximum !== null) input.max = String(field.maximum);
  if (input.min && input.max) {
    input.placeholder = `${plain(field.minimum)} … ${plain(field.maximum)}`;
  }
  return input;
}

/**
 * @param {Field} field
 * @returns {Editor}
 */
function editorFor(field) {
  switch (field.type) {
  case "boolean": {
    const input = el("input", { type: "checkbox" });
    return { input, show: (value) => { input.checked = value; }, read: () => input.checked };
  }
  case "integer":
  case "number":
    return textEditor(numberInput(field), String, Number);
  case "numbers":
    return textEditor(el("input", { placeholder: `${field.length || "Any"} numbers` }),
      (values) => values.join(", "), parseNumbers);
  case "texts":
    return textEditor(el("textarea", { placeholder: "One a line" }),
      (texts) => texts.join("\n"), (text) => text.split("\n").filter(Boolean));
  case "records":
    return textEditor(el("textarea", { placeholder: "JSON" }), JSON.stringify, JSON.parse);
  default: {
    const choices = field.optional ? ["", ...field.choices] : field.choices;
    const input = field.choices.length > 0
      ? el("select", {}, ...choices.map((value) => el("option", { value }, value)))
      : el("input", { type: field.secret ? "password" : "text" });
    return textEditor(input, String, String);
  }
  }
}

/**
 * @param {Field[]} fields
 * @param {string} verb on its button
 * @param {(values: Record<string, unknown>) => Promise<{outcome: string, value: unknown}>} submit
 * @param {boolean} moves if so, only its button submits it, and Enter in a field does not
 * @returns {{element: HTMLElement, show: (values: Record<string, unknown>) => void}}
 */
export function fieldsForm(fields, verb, submit, moves = false) {
  const editors = fields.map((field) => ({ field, ...editorFor(field) }));
  const labels = editors.map(({ field, input }) => {
    input.required = !field.optional && ["integer", "number", "records"].includes(field.type);
    const name = words(field.name) + (field.unit ? `, ${field.unit}` : "");
    return el("label", { title: field.meaning }, name, input);
  });
  const answer = el("output", { class: "value muted" });
  const element = el("form", {}, ...labels, el("button", { class: "primary" }, verb), answer);

  element.onkeydown = (event) => {
    const isInField = event.target instanceof Element && event.target.matches("input, select");
    if (moves && isInField && event.key === "Enter") event.preventDefault();
  };
  element.onsubmit = async (event) => {
    event.preventDefault();
    try {
      const given = editors.filter(({ field, input }) => !field.optional || input.value !== "");
      const values = Object.fromEntries(given.map(({ field, read }) => [field.name, read()]));
      setText(answer, "…");
      const { outcome, value } = await submit(values);
      setText(answer, value === null ? outcome : plain(value));
    } catch (error) {
      setText(answer, /** @type {Error} */ (error).message);
    }
  };

  /** @param {Record<string, unknown>} values */
  const show = (values) => {
    for (const editor of editors) {
      const value = values[editor.field.name];
      if (value !== null && value !== undefined) editor.show(value);
    }
  };
  show(Object.fromEntries(fields.map((field) => [field.name, field.default])));
  return { element, show };
}
