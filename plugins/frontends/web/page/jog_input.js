// The keys and the buttons that hold a jog.
import { el } from "./dom.js";

/** @typedef {import("./jog.js").Direction} Direction */
/** @typedef {import("./jog.js").Jogger} Jogger */
/** @typedef {Direction & {code: string, label: string}} Binding */

// Keys go by their place on the keyboard: a digit raises a joint, the letter below it lowers it.
const DIGITS = "1234567890";
const LETTERS = "QWERTYUIOP";

/**
 * @param {import("./types.js").Joint[]} joints
 * @returns {Binding[]}
 */
export function keyBindings(joints) {
  const sideways = [["ArrowLeft", "←"], ["ArrowRight", "→"]];
  const turns = joints.some((joint) => joint.base_axis === "turn");
  /** @type {Record<string, string[][]>} */
  const baseKeys = {
    forward: [["ArrowUp", "↑"], ["ArrowDown", "↓"]],
    turn: sideways,
    left: turns ? [["KeyA", "A"], ["KeyD", "D"]] : sideways,
  };
  const spare = [...DIGITS].map((digit, i) => [
    [`Digit${digit}`, digit],
    [`Key${LETTERS[i]}`, LETTERS[i]],
  ]);
  return joints.flatMap(({ base_axis }, axis) => {
    const pair = baseKeys[base_axis || ""] || spare.shift() || [];
    return pair.map(([code, label], i) => ({ code, label, axis, sign: i === 0 ? 1 : -1 }));
  });
}

/** Whether the focus is on nothing that could have its own use for a key. */
export function keysAreFree() {
  const focused = document.activeElement;
  return !focused || focused.matches("body, button:not(form *):not(.list *)");
}

/**
 * Listens until the signal aborts. Whatever could hide a key's release counts as one.
 * @param {Jogger} jogger
 * @param {AbortSignal} signal
 */
export function listenToKeys(jogger, signal) {
  const bindings = keyBindings(jogger.robot.description.joints);
  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return jogger.releaseAll();
    const binding = bindings.find(({ code }) => code === event.code);
    if (!binding || !keysAreFree()) return;
    event.preventDefault();
    if (!event.repeat) jogger.press(event.code, binding);
  }, { signal });
  addEventListener("keyup", (event) => jogger.release(event.code), { signal });

  const letGo = () => jogger.releaseAll();
  for (const type of ["blur", "pagehide", "contextmenu", "dragstart"]) {
    addEventListener(type, letGo, { signal });
  }
  // The open menu of a choice takes every key, and the window is not told that it lost the focus.
  addEventListener("focusin", () => keysAreFree() || letGo(), { signal });
  document.addEventListener("visibilitychange", letGo, { signal });
  signal.addEventListener("abort", letGo);
}

/**
 * @param {Jogger} jogger
 * @param {Direction} direction
 * @param {string} name for a screen reader
 * @param {(Node | string)[]} face
 * @returns {import("./types.js").View}
 */
export function jogButton(jogger, direction, name, ...face) {
  const button = el("button", { class: "jog", type: "button", "aria-label": name }, ...face);
  button.onpointerdown = (event) => {
    if (event.button !== 0) return;
    button.setPointerCapture(event.pointerId);
    jogger.press(`pointer ${event.pointerId}`, direction);
  };
  for (const type of /** @type {const} */ (["pointerup", "pointercancel", "lostpointercapture"])) {
    button.addEventListener(type, (event) => jogger.release(`pointer ${event.pointerId}`));
  }
  // A long touch is a hold, not a call for the menu.
  button.oncontextmenu = (event) => {
    event.preventDefault();
    event.stopPropagation();
  };
  button.onkeydown = (event) => {
    if (event.code === "Space" && !event.repeat) jogger.press(event.code, direction);
  };
  button.onblur = () => jogger.release("Space");

  const update = () => {
    button.classList.toggle("held", jogger.isHeld(direction));
    button.setAttribute("aria-disabled", String(jogger.obstacle() !== ""));
  };
  return { element: button, update };
}
