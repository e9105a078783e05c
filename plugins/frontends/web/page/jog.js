// Hold-to-jog. Holding repeats a short jog, so the robot also stops if this page freezes.
import { toast } from "./dom.js";

const REPEAT_MS = 100;
const JOG_TIMEOUT_S = 0.35;
const TOOL_M_S = 0.1;
const TOOL_RAD_S = 0.5;

/**
 * @typedef {object} Direction
 * @property {number} [chain] whose tool moves; without one, a joint does
 * @property {number} axis the joint, or the tool's: 0 to 2 along x, y and z, and 3 to 5 about them
 * @property {number} sign
 */

export class Jogger {
  /**
   * @param {import("./robot.js").Robot} robot
   * @param {() => boolean} isLive whether the page shows the robot as it is now
   */
  constructor(robot, isLive) {
    this.robot = robot;
    this.isLive = isLive;
    this.speedRatio = 0.6; // of each joint's reduced velocity, and of the tool's speeds above
    /** @type {number | undefined} as in the directions that are held, or last were */
    this.chain = undefined;
    /** @type {Map<string, Direction>} by the key or the finger that holds it */
    this.held = new Map();
    this.timer = 0;
    this.isStarting = false;
  }

  /** Why it cannot jog now, or nothing. */
  obstacle() {
    return this.isLive() ? this.robot.condition().obstacle : "there is no live data";
  }

  /** @param {Direction} direction */
  isHeld({ chain, axis, sign }) {
    return chain === this.chain &&
      [...this.held.values()].some((held) => held.axis === axis && held.sign === sign);
  }

  /**
   * Only a new press changes mode, so a halt from elsewhere ends a jog that is still held.
   * @param {string} holder
   * @param {Direction} direction
   */
  async press(holder, direction) {
    const obstacle = this.obstacle();
    if (obstacle) return toast(`${this.robot.name} cannot jog: ${obstacle}`);
    if (direction.chain !== this.chain) this.held.clear(); // one command cannot carry both
    this.chain = direction.chain;
    this.held.set(holder, direction);
    if (this.chain === undefined) this.robot.plottedJoint = direction.axis;
    if (this.isStarting) return;
    if (!this.timer) {
      this.isStarting = true;
      const isInMode = await this.robot.enterMode("jog");
      this.isStarting = false;
      if (!isInMode) this.held.clear();
      if (this.held.size === 0) return;
      this.timer = setInterval(() => this.jog(), REPEAT_MS);
    }
    this.jog();
  }

  /** @param {string} holder */
  release(holder) {
    if (!this.held.delete(holder) || !this.timer) return;
    if (this.held.size === 0) this.releaseAll();
    else this.jog();
  }

  releaseAll() {
    this.held.clear();
    if (!this.timer) return;
    clearInterval(this.timer);
    this.timer = 0;
    // This is refused only if something else has stopped the robot already.
    this.send();
  }

  /** @private */
  async jog() {
    if (!this.isLive()) return this.giveUp(this.obstacle());
    const hold = this.timer;
    const result = await this.send();
    if (result.outcome !== "done" && this.timer === hold) this.giveUp(result.reason);
  }

  /**
   * @private
   * @param {string} reason
   */
  giveUp(reason) {
    this.releaseAll();
    toast(`${this.robot.name} stopped jogging: ${reason}`);
  }

  /** @private */
  send() {
    const { chain, robot: { connection, description, name } } = this;
    /** @type {(axis: number, fullSpeed: number) => number} */
    const speed = (axis, fullSpeed) => {
      const [up, down] = [1, -1].map((sign) => Number(this.isHeld({ chain, axis, sign })));
      return (up - down) * this.speedRatio * fullSpeed;
    };
    if (chain === undefined) {
      const velocity = description.joints.map((joint, i) => speed(i, joint.reduced_velocity));
      return connection.send(name, "jog_joint", { velocity, timeout_s: JOG_TIMEOUT_S });
    }
    const linear = [0, 1, 2].map((axis) => speed(axis, TOOL_M_S));
    const angular = [3, 4, 5].map((axis) => speed(axis, TOOL_RAD_S));
    const order = { chain, linear, angular, timeout_s: JOG_TIMEOUT_S };
    return connection.send(name, "jog_cartesian", order);
  }
}
