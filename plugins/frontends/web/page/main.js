// Starts the console, and keeps what outlasts a connection: its state, the token and the stop.
import { Connection, isUnconfirmedStop } from "./connection.js";
import { byId, setText, toast } from "./dom.js";
import { Session } from "./session.js";

const IDLE_DRAW_MS = 200;

/** @type {Session | null} */
let session = null;
let nextDrawMs = 0;
const login = /** @type {HTMLFormElement} */ (byId("login"));

const connection = new Connection({
  onMessage(message) {
    if (message.type === "hello") session = new Session(message, connection);
    else if (session) session.take(message);
    if (message.type === "state") drawSoon();
  },
  onClose() {
    if (session) session.close();
    drawSoon();
  },
  onTokenNeeded(wasWrong) {
    session = null;
    byId("console").hidden = true;
    login.hidden = false;
    if (wasWrong) toast("The token is wrong");
  },
});

function linkState() {
  if (!session) return { text: login.hidden ? "Connecting" : "Locked", tone: "", warning: "" };
  if (session.isLive()) return { text: "Live", tone: "good", warning: "" };
  const ageS = Math.round(session.freshness.ageMs() / 1000);
  if (ageS === Infinity) return { text: "Connecting", tone: "", warning: "" };
  const age = `What you see is ${ageS} s old.`;
  return session.isOpen
    ? { text: "Stale", tone: "warn", warning: `No fresh data from the engine. ${age}` }
    : { text: "Offline", tone: "bad", warning: `The connection is lost; trying again. ${age}` };
}

/**
 * @param {string} id of a bar, which shows only while it has something to say
 * @param {string} text
 */
function showBar(id, text) {
  byId(id).hidden = text === "";
  setText(byId(id), text);
}

function draw() {
  const { text, tone, warning } = linkState();
  byId("link").className = `pill ${tone}`;
  setText(byId("link"), text);
  showBar("banner", warning);
  const doubts = session ? session.stopDoubts() : [];
  showBar("stop-doubts", doubts.length > 0 ? ["STOP NOT CONFIRMED", ...doubts].join("\n") : "");
  showBar("troubles", session ? session.troubles().join("\n") : "");
  document.body.classList.toggle("stale", text !== "Live");
  if (session) session.draw();
}

// A slow device rests as long as it took, so that it draws less often rather than falling behind.
function drawSoon() {
  const askedMs = performance.now();
  if (askedMs < nextDrawMs) return;
  nextDrawMs = Infinity;
  requestAnimationFrame(() => {
    const nowMs = performance.now();
    nextDrawMs = nowMs + Math.min(nowMs - askedMs, IDLE_DRAW_MS);
    draw();
  });
}

async function emergencyStop() {
  const stopping = connection.emergencyStop();
  if (session) session.releaseJog();
  const result = await stopping;
  if (result.outcome !== "done" || isUnconfirmedStop(result)) {
    toast(`EMERGENCY STOP NOT CONFIRMED: ${result.reason}`);
  }
}

// It acts on the press: a second finger, or one that slides, makes no click. A click with no
// detail comes from the keyboard or a screen reader.
byId("emergency-stop").onpointerdown = emergencyStop;
byId("emergency-stop").onclick = ({ detail }) => detail === 0 && emergencyStop();
addEventListener("keydown", ({ key, repeat }) => key === "Escape" && !repeat && emergencyStop());

login.addEventListener("submit", (event) => {
  event.preventDefault();
  connection.useToken(String(new FormData(login).get("token")));
  login.reset();
  login.hidden = true;
  connection.open();
});

setInterval(drawSoon, IDLE_DRAW_MS);
connection.open();
