// Everything that belongs to one connection. The next may find another engine, so it starts anew.
import { byId } from "./dom.js";
import { fleetCard, resetAllButton } from "./fleet_view.js";
import { Freshness } from "./freshness.js";
import { Jogger } from "./jog.js";
import { keysAreFree, listenToKeys } from "./jog_input.js";
import { loopView } from "./loop_view.js";
import { Robot } from "./robot.js";
import { robotViews } from "./robot_view.js";

/** @typedef {import("./types.js").View} View */

const STALE_MS = 1000;

export class Session {
  /**
   * @param {import("./types.js").Hello} hello
   * @param {import("./connection.js").Connection} connection
   */
  constructor(hello, connection) {
    this.hello = hello;
    this.connection = connection;
    this.isOpen = true;
    this.freshness = new Freshness();
    this.loop = loopView(hello.rate_hz);
    /** @type {Jogger[]} one for each robot, from the first state on */
    this.joggers = [];
    /** @type {Jogger | null} */
    this.chosen = null;
    /** @type {import("./types.js").Notice[]} not yet given to their robots */
    this.notices = [];
    /** @type {View[]} */
    this.cards = [];
    /** @type {View[]} */
    this.views = [];
    this.keys = new AbortController();
    this.frontends = hello.frontends;
    /** @type {(() => void)[]} to call once a live state shows every robot at rest */
    this.awaitingRest = [];
  }

  isLive() {
    return this.isOpen && this.freshness.ageMs() < STALE_MS + 1000 / this.hello.rate_hz;
  }

  /** @param {any} message */
  take(message) {
    if (message.type === "state") this.takeStatuses(message.robots);
    if (message.type === "notice") this.notices.push(message);
    if (message.type === "statistics") {
      this.loop.show(message);
      this.frontends = message.frontends;
    }
  }

  draw() {
    for (const view of [...this.cards, ...this.views]) view.update();
  }

  /** Names each robot that a stop may not have reached, with the reason. */
  stopDoubts() {
    return this.joggers.map(({ robot }) => robot).filter(({ stopDoubt }) => stopDoubt !== "")
      .map(({ name, stopDoubt }) => `${name}: ${stopDoubt}`);
  }

  /** Names each frontend that is not doing its job, with the reason. */
  troubles() {
    return this.frontends.filter(({ healthy }) => !healthy)
      .map(({ name, trouble }) => `The frontend ${name} is not working: ${trouble}`);
  }

  releaseJog() {
    if (this.chosen) this.chosen.releaseAll();
  }

  close() {
    this.isOpen = false;
    this.keys.abort();
  }

  /**
   * @private
   * @param {import("./types.js").Status[]} statuses
   */
  takeStatuses(statuses) {
    if (this.joggers.length === 0) this.build(statuses);
    this.joggers.forEach(({ robot }, i) => {
      robot.takeStatus(statuses[i]);
      for (const notice of this.notices) {
        if (notice.robot === robot.name || notice.robot === null) robot.takeNotice(notice);
      }
    });
    this.notices = [];
    this.freshness.note(Math.max(0, ...statuses.map(({ state }) => state.time_ns)));
    if (this.isLive() && this.joggers.every(({ robot }) => robot.isAtRest())) {
      for (const resume of this.awaitingRest.splice(0)) resume();
    }
  }

  /**
   * @private
   * @param {import("./types.js").Status[]} statuses
   */
  build(statuses) {
    /** @type {() => Promise<void>} */
    const untilAllRest = () => new Promise((resolve) => this.awaitingRest.push(resolve));
    this.joggers = this.hello.robots
      .map((info, i) => new Robot(info, statuses[i], this.hello, this.connection, untilAllRest))
      .map((robot) => new Jogger(robot, () => this.isLive()));
    this.cards = this.joggers.map((jogger) =>
      fleetCard(jogger.robot, () => this.chosen === jogger, () => this.choose(jogger)));
    this.cards.push(resetAllButton(this.joggers.map(({ robot }) => robot)));
    // A control is about to vanish from under the user's fingers, and the next keys are still its.
    if (!keysAreFree() && byId("robot").contains(document.activeElement)) byId("link").focus();
    byId("fleet").replaceChildren(...this.cards.map(({ element }) => element));
    byId("loop").replaceChildren(this.loop.element);
    byId("console").hidden = false;

    const wanted = new URLSearchParams(location.hash.slice(1)).get("robot");
    const first = this.joggers.find(({ robot }) => robot.name === wanted) || this.joggers[0];
    if (first) this.choose(first);
  }

  /**
   * @private
   * @param {Jogger} jogger
   */
  choose(jogger) {
    this.keys.abort();
    this.keys = new AbortController();
    if (this.isOpen) listenToKeys(jogger, this.keys.signal);
    this.chosen = jogger;
    this.views = robotViews(jogger);
    byId("robot").replaceChildren(...this.views.map(({ element }) => element));
    history.replaceState(null, "", `#robot=${jogger.robot.name}`);
    document.title = `${jogger.robot.name} · Tactus`;
    this.draw();
  }
}
