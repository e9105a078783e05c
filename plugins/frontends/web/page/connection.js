// The WebSocket to the engine: it reconnects, and gives each command exactly one result.

/** @typedef {import("./types.js").Result} Result */

const RETRY_MS = 1000;
const SILENCE_MS = 5000;
const TOKEN_KEY = "tactus-token";

/** @type {Result} */
const NOT_CONNECTED = {
  outcome: "aborted",
  cause: "stopped",
  reason: "there is no connection to the engine",
  value: null,
};

/**
 * Whether it is the result of a stop that may not have reached its robot.
 * @param {Result} result
 */
export function isUnconfirmedStop({ value }) {
  return Object(value).confirmed === false;
}

/**
 * @typedef {object} Listener
 * @property {(message: any) => void} onMessage anything but a result
 * @property {() => void} onClose
 * @property {(wasWrong: boolean) => void} onTokenNeeded
 */

export class Connection {
  /** @param {Listener} listener */
  constructor(listener) {
    this.listener = listener;
    this.token = sessionStorage.getItem(TOKEN_KEY) || "";
    /** @type {WebSocket | null} */
    this.socket = null;
    /** @type {Map<number, (result: Result) => void>} */
    this.waiting = new Map();
    this.lastId = 0;
    this.timer = 0;
  }

  /** @param {string} token kept until the tab closes */
  useToken(token) {
    this.token = token.replace(/[^!-~]/g, ""); // a token is ASCII, and a header takes no other
    sessionStorage.setItem(TOKEN_KEY, this.token);
  }

  open() {
    this.close();
    const url = new URL("api/stream", location.href);
    url.protocol = url.protocol.replace("http", "ws");
    if (this.token) url.search = `token=${encodeURIComponent(this.token)}`;
    this.socket = new WebSocket(url);
    this.socket.onmessage = (event) => this.receive(JSON.parse(event.data));
    this.socket.onclose = () => this.recover();
    this.after(SILENCE_MS, () => this.recover());
  }

  /**
   * @param {string | null} robot null sends a stop to all
   * @param {string} command
   * @param {object} args
   * @returns {Promise<Result>}
   */
  send(robot, command, args = {}) {
    const socket = this.socket;
    if (!socket || socket.readyState !== WebSocket.OPEN) return Promise.resolve(NOT_CONNECTED);
    const id = ++this.lastId;
    socket.send(JSON.stringify({ id, robot, command, arguments: args }));
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  /**
   * Goes both by the socket and by a request of its own, since either may be the one that works.
   * @returns {Promise<Result>}
   */
  emergencyStop() {
    const tries = [
      this.send(null, "emergency_stop"),
      this.ask("api/emergency_stop", "POST").then((answer) => answer.json(), () => NOT_CONNECTED),
    ];
    return new Promise((resolve) => {
      tries.forEach((one) => one.then((result) => result.outcome === "done" && resolve(result)));
      Promise.all(tries).then(([, byRequest]) => resolve(byRequest));
    });
  }

  /**
   * @param {string} path
   * @param {RequestInit} options
   */
  fetch(path, options = {}) {
    const headers = { Authorization: `Bearer ${this.token}` };
    return fetch(path, { ...options, headers: this.token ? headers : {} });
  }

  /**
   * Gives up when the engine is silent.
   * @private
   * @param {string} path
   * @param {string} method
   */
  ask(path, method) {
    const abort = new AbortController();
    setTimeout(() => abort.abort(), SILENCE_MS);
    return this.fetch(path, { method, signal: abort.signal });
  }

  /**
   * @private
   * @param {any} message
   */
  receive(message) {
    this.after(SILENCE_MS, () => this.recover());
    if (message.type !== "result") return this.listener.onMessage(message);
    const resolve = this.waiting.get(message.id);
    this.waiting.delete(message.id);
    if (resolve) resolve(message);
  }

  /** @private */
  async recover() {
    this.close();
    // A browser does not say why a WebSocket was refused, but a plain request does.
    const answer = await this.ask("api", "GET").catch(() => null);
    if (this.socket) return;
    if (answer && answer.status === 401) return this.listener.onTokenNeeded(this.token !== "");
    this.after(RETRY_MS, () => this.open());
  }

  /** @private */
  close() {
    clearTimeout(this.timer);
    if (!this.socket) return;
    this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = null;
    this.waiting.forEach((resolve) => resolve(NOT_CONNECTED));
    this.waiting.clear();
    this.listener.onClose();
  }

  /**
   * @private
   * @param {number} ms
   * @param {() => void} next replaces whatever was to happen next
   */
  after(ms, next) {
    clearTimeout(this.timer);
    this.timer = setTimeout(next, ms);
  }
}
