// Builds elements. A string only ever becomes a text node, so markup in it is inert.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {() => void} act
 */
export function button(label, act) {
  const element = el("button", { type: "button" }, label);
  element.onclick = act;
  return element;
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Leaves the same text alone, so that it can be selected and is not announced again.
 * @param {HTMLElement} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Returns a function that rebuilds the element's children when its data differs from the last.
 * @template Data
 * @param {HTMLElement} element
 * @param {(data: Data) => Node[]} build
 * @returns {(data: Data) => void}
 */
export function rebuilder(element, build) {
  let shown = "";
  return (data) => {
    const key = JSON.stringify(data);
    if (key !== shown) element.replaceChildren(...build(data));
    shown = key;
  };
}

/**
 * @param {string} kind its classes
 * @param {string} title
 * @param {Node[]} beside what stands beside the title
 * @param {Node[]} body
 */
export function panel(kind, title, beside, ...body) {
  const header = el("header", {}, el("h3", {}, title), ...beside);
  return el("section", { class: `panel ${kind}`, "aria-label": title }, header, ...body);
}

/**
 * @param {HTMLElement} element
 * @param {import("./types.js").View[]} parts
 * @returns {import("./types.js").View}
 */
export function group(element, parts) {
  return { element, update: () => parts.forEach((part) => part.update()) };
}

const TOAST_MS = 6000;
const MAX_TOASTS = 3;

/** @param {string} text why something did not happen */
export function toast(text) {
  const toasts = byId("toasts");
  const others = [...toasts.children].filter((shown) => shown.textContent !== text);
  const line = el("p", { class: "bad" }, text);
  toasts.replaceChildren(...others.slice(1 - MAX_TOASTS), line);
  setTimeout(() => line.remove(), TOAST_MS);
}
