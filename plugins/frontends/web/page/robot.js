// What the page knows of one robot, and its way to command it.
import { isUnconfirmedStop } from "./connection.js";
import { toast } from "./dom.js";
import { words } from "./format.js";

/** @typedef {{text: string, tone: string, obstacle: string}} Condition */

export const HISTORY_S = 10;
export const REDUCED_SPEED = "manual_reduced_speed";
const PATH_STEP_M = 0.005;
const MAX_PATH_POINTS = 4000;
const MAX_NOTICES = 50;
const REST_POLL_MS = 50;
const MAX_REST_POLLS = 100;

export class Robot {
  /**
   * @param {import("./types.js").RobotInfo} info
   * @param {import("./types.js").Status} status
   * @param {import("./types.js").Hello} hello
   * @param {import("./connection.js").Connection} connection
   * @param {() => Promise<void>} untilAllRest waits for every robot of the engine
   */
  constructor(info, status, hello, connection, untilAllRest) {
    this.name = info.name;
    this.plugin = info.plugin;
    this.description = info.description;
    this.status = status;
    this.hello = hello;
    this.connection = connection;
    this.untilAllRest = untilAllRest;
    /** @type {import("./types.js").State[]} */
    this.history = [status.state];
    /** @type {import("./types.js").Vector[]} */
    this.path = [];
    /** @type {import("./types.js").Notice[]} */
    this.notices = [];
    this.plottedJoint = 0;
    this.watchedSinceNs = status.state.time_ns;
    this.stopDoubt = ""; // why a stop may not have reached it
    this.stopsSent = 0;
    // What to go back to. These stand in if the page has not seen what there was before.
    this.overrideBeforePause = 0.1;
    this.modeBeforeReduced = "manual_full_speed";
  }

  /** @param {import("./types.js").Status} status */
  takeStatus(status) {
    const wasOffline = this.has("communication_failure");
    this.status = status;
    const isBack = wasOffline && !this.has("communication_failure");
    if (isBack || !this.isHalted()) this.stopDoubt = "";
    const { speed_override, operational_mode } = status.state;
    if (speed_override > 0) this.overrideBeforePause = speed_override;
    if (![REDUCED_SPEED, "undefined"].includes(operational_mode)) {
      this.modeBeforeReduced = operational_mode;
    }
    const newest = this.history[this.history.length - 1];
    if (newest.time_ns === status.state.time_ns) return;
    this.history.push(status.state);
    const oldestNs = status.state.time_ns - HISTORY_S * 1e9;
    while (this.history[0].time_ns < oldestNs) this.history.shift();

    const pose = this.basePose();
    if (!pose) return;
    const last = this.path[this.path.length - 1];
    const { x, y } = pose.position;
    if (last && Math.hypot(x - last.x, y - last.y) < PATH_STEP_M) return;
    if (this.path.push(pose.position) > MAX_PATH_POINTS) this.path.shift();
  }

  /** @param {import("./types.js").Notice} notice */
  takeNotice(notice) {
    if (notice.kind === "result") {
      const result = /** @type {import("./types.js").Result} */ (notice.data);
      if (result.reason === "") return; // a trajectory that ended as planned
      const isNews = notice.time_ns >= this.watchedSinceNs;
      if (isNews && isUnconfirmedStop(result)) this.stopDoubt = result.reason;
    }
    if (this.notices.unshift(notice) > MAX_NOTICES) this.notices.pop();
  }

  /** @param {string} flag */
  has(flag) {
    return this.status.flags.includes(flag);
  }

  hasBase() {
    return this.description.chains.some((chain) => chain.is_base);
  }

  /** @returns {import("./types.js").Pose | undefined} */
  basePose() {
    return this.hasBase() ? this.status.state.kin_chain_tcp[0] : undefined;
  }

  needsReset() {
    return this.has("estop") || this.has("error") || this.stopDoubt !== "";
  }

  isHalted() {
    return ["halt", "invalid_state"].includes(this.status.state.command_mode);
  }

  isAtRest() {
    const { owner, joint_velocity_command } = this.status.state;
    return owner === 0 && !joint_velocity_command.some(Boolean);
  }

  isMovedByAnother() {
    const owner = this.status.state.owner;
    return owner !== 0 && owner !== this.hello.client;
  }

  /** The one thing to say of it, and what stands in the way of moving it, if anything does. */
  condition() {
    /** @type {(text: string, tone: string, obstacle?: string) => Condition} */
    const is = (text, tone, obstacle = "") => ({ text, tone, obstacle });
    if (this.has("communication_failure")) return is("Offline", "bad", "it is offline");
    if (this.has("estop")) return is("E-stop", "bad", "reset the emergency stop first");
    if (this.has("error")) return is("Fault", "bad", "reset the fault first");
    if (!this.has("enabled")) return is("Disabled", "warn", "enable it first");
    if (!this.has("ready")) return is("Not ready", "warn", "it is not ready");
    const { controller } = this.status.state;
    const other = controller === null ? "another client" : `the controller ${controller}`;
    const obstacle = this.isMovedByAnother() ? `${other} is moving it` : "";
    if (this.status.state.speed_override === 0) {
      return is("Paused", "warn", obstacle || "its speed override is 0");
    }
    if (controller !== null) return is("Controlled", "busy", obstacle);
    if (obstacle) return is("In use", "busy", obstacle);
    return this.status.state.owner === 0 ? is("Ready", "good") : is("Moving", "busy");
  }

  /**
   * Sends a command, and tells the user if it was not done, or is a stop that was not confirmed.
   * @param {string} command
   * @param {object} args
   */
  async command(command, args = {}) {
    const result = await this.connection.send(this.name, command, args);
    if (result.outcome !== "done") toast(`${this.name}: ${words(command)}: ${result.reason}`);
    else if (isUnconfirmedStop(result)) toast(`${this.name}: STOP NOT CONFIRMED: ${result.reason}`);
    return result;
  }

  /** @param {string} command halt or disable */
  stop(command) {
    ++this.stopsSent;
    return this.command(command);
  }

  reset() {
    this.stopDoubt = "";
    return this.command("reset_errors");
  }

  /** Halts it if need be, and waits while it brakes. False if that failed, or the user stops it. */
  async bringToRest() {
    const stopsSent = this.stopsSent;
    const isAtRest = () => this.isHalted() && this.isAtRest();
    if (!isAtRest() && (await this.command("halt")).outcome !== "done") return false;
    for (let polls = 0; polls < MAX_REST_POLLS && !isAtRest(); ++polls) {
      await new Promise((resolve) => setTimeout(resolve, REST_POLL_MS));
    }
    if (!isAtRest()) toast(`${this.name} did not come to rest`);
    return isAtRest() && this.stopsSent === stopsSent;
  }

  /**
   * Changes mode, by way of halt as the engine requires. Returns whether that worked.
   * @param {string} mode
   */
  async enterMode(mode) {
    if (this.status.state.command_mode === mode) return true;
    const stopsSent = this.stopsSent;
    if (!this.isHalted() && (await this.command("halt")).outcome !== "done") return false;
    const { outcome } = await this.command("set_mode", { mode });
    return outcome === "done" && this.stopsSent === stopsSent;
  }
}
