// Hold-to-jog. Holding repeats a short jog, so the robot also stops if this page freezes.
import { toast } from "./dom.js";

const REPEAT_MS = 100;
const JOG_TIMEOUT_S = 0.35;

/** @typedef {{joint: number, sign: number}} Direction */

export class Jogger {
  /**
   * @param {import("./robot.js").Robot} robot
   * @param {() => boolean} isLive whether the page shows the robot as it is now
   */
  constructor(robot, isLive) {
    this.robot = robot;
    this.isLive = isLive;
    this.speedRatio = 0.6; // of each joint's reduced velocity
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
  isHeld({ joint, sign }) {
    return [...this.held.values()].some((held) => held.joint === joint && held.sign === sign);
  }

  /**
   * Only a new press changes mode, so a halt from elsewhere ends a jog that is still held.
   * @param {string} holder
   * @param {Direction} direction
   */
  async press(holder, direction) {
    const obstacle = this.obstacle();
    if (obstacle) return toast(`${this.robot.name} cannot jog: ${obstacle}`);
    this.held.set(holder, direction);
    this.robot.plottedJoint = direction.joint;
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
    this.robot.connection.send(this.robot.name, "jog_joint", this.order());
  }

  /** @private */
  async jog() {
    if (!this.isLive()) return this.giveUp(this.obstacle());
    const hold = this.timer;
    const result = await this.robot.connection.send(this.robot.name, "jog_joint", this.order());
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
  order() {
    const velocity = this.robot.description.joints.map((limits, joint) => {
      const [up, down] = [1, -1].map((sign) => Number(this.isHeld({ joint, sign })));
      return (up - down) * this.speedRatio * limits.reduced_velocity;
    });
    return { velocity, timeout_s: JOG_TIMEOUT_S };
  }
}
