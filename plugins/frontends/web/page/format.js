// Numbers and names as people read them.

export const NOTHING = "–";

/**
 * @param {number | null | undefined} number
 * @param {number} decimals
 */
export function fixed(number, decimals) {
  if (typeof number !== "number") return NOTHING;
  const text = number.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text;
}

/**
 * Any value of a signal, a parameter or an event.
 * @param {unknown} value
 * @returns {string}
 */
export function plain(value) {
  if (value === null || value === undefined) return NOTHING;
  if (typeof value === "number") {
    return String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));
  }
  if (Array.isArray(value)) return value.map(plain).join(", ");
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([name, item]) => `${name}: ${plain(item)}`).join(" · ");
}

/** @param {number} us */
export function duration(us) {
  if (us >= 1e6) return `${Number((us / 1e6).toPrecision(3))} s`;
  return us >= 1e3 ? `${Number((us / 1e3).toPrecision(3))} ms` : `${Number(us.toFixed(1))} µs`;
}

/** @param {number} seconds */
export function age(seconds) {
  if (seconds < 10) return `${seconds.toFixed(1)} s old`;
  if (seconds < 120) return `${Math.floor(seconds)} s old`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min old`;
  return `${Math.floor(seconds / 3600)} h old`;
}

/** @param {string} name */
export function words(name) {
  return name.replace(/_/g, " ");
}
