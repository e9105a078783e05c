// How old the data on the page is. Arrival times would not tell: a stalled loop repeats its last
// state, and a slow network delivers old ones steadily.

const CLOCK_DRIFT = 0.001; // far more than two real clocks differ in pace

export class Freshness {
  constructor() {
    this.offsetMs = Infinity; // our clock less the engine's, by the quickest state so far
    this.stampMs = 0;
  }

  /** @param {number} timeNs a state's own time */
  note(timeNs) {
    const stampMs = timeNs / 1e6;
    const allowance = CLOCK_DRIFT * (stampMs - this.stampMs);
    this.offsetMs = Math.min(this.offsetMs + allowance, performance.now() - stampMs);
    this.stampMs = stampMs;
  }

  ageMs() {
    if (this.offsetMs === Infinity) return Infinity;
    return performance.now() - this.offsetMs - this.stampMs;
  }
}
