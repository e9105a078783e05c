// The loop's timing since the engine started.
import { Canvas } from "./canvas.js";
import { el, panel } from "./dom.js";
import { duration, plain } from "./format.js";

const DECADES = 5; // from 1 µs
const BARS_PER_DECADE = 6;

/**
 * Both axes are logarithmic, so that one late cycle in a million still shows.
 * @param {Canvas} canvas
 * @param {[number, number][]} buckets
 * @param {number} periodUs a cycle that is later than this has missed its slot
 */
function drawHistogram(canvas, buckets, periodUs) {
  const counts = Array(DECADES * BARS_PER_DECADE).fill(0);
  for (const [upperUs, count] of buckets) {
    const bar = Math.floor(Math.log10(Math.max(1, upperUs)) * BARS_PER_DECADE);
    counts[Math.min(bar, counts.length - 1)] += count;
  }
  canvas.clear();
  const [pitch, floor] = [canvas.width / counts.length, canvas.height - 16];
  const tallest = Math.log1p(Math.max(1, ...counts));
  counts.forEach((count, bar) => {
    const [left, right] = [bar * pitch, (bar + 1) * pitch - 1];
    const top = floor * (1 - Math.log1p(count) / tallest);
    const isLate = 10 ** (bar / BARS_PER_DECADE) >= periodUs;
    canvas.shape([[left, floor], [left, top], [right, top], [right, floor]],
      isLate ? "bad" : "accent");
  });
  canvas.line([[0, floor], [canvas.width, floor]], "line");
  for (let decade = 0; decade < DECADES; ++decade) {
    const across = decade * BARS_PER_DECADE * pitch;
    canvas.line([[across, floor], [across, floor + 3]], "muted");
    canvas.text(duration(10 ** decade).replace(" ", ""), [across, floor + 10]);
  }
}

/** @param {number} rateHz */
export function loopView(rateHz) {
  const canvas = new Canvas("Histogram of the loop's lateness");
  const figures = el("dl");
  const rate = el("span", { class: "value muted" }, `${plain(rateHz)} Hz`);

  /** @param {import("./types.js").Statistics} statistics */
  const show = ({ cycles, missed, realtime, cpu_percent, lateness_us: lateness }) => {
    drawHistogram(canvas, lateness.buckets, 1e6 / rateHz);
    const rows = [
      ["Median", duration(lateness.p50), ""],
      ["99th percentile", duration(lateness.p99), ""],
      ["Worst", duration(lateness.max), ""],
      ["Cycles", cycles.toLocaleString(), ""],
      ["Missed", missed.toLocaleString(), missed > 0 ? "warn" : ""],
      ["CPU", `${cpu_percent.toFixed(1)}%`, ""],
      ["Real-time", realtime ? "yes" : "no", realtime ? "good" : "warn"],
    ];
    figures.replaceChildren(...rows.flatMap(([name, value, tone]) =>
      [el("dt", {}, name), el("dd", { class: `value ${tone}` }, value)]));
  };
  return { element: panel("", "Loop lateness", [rate], canvas.frame, figures), show };
}
