// Signs in, shows the view that the address names, and tells how the connection stands.

import { assetView } from "./asset/view.js";
import { ApiError, get, key, messageOf, now } from "./core/api.js";
import { byId, update } from "./core/dom.js";
import { moment } from "./core/format.js";
import { Follower } from "./core/live.js";
import { fleetView } from "./fleet/view.js";
import { refusalOf, signInForm } from "./sign-in.js";

const RETRY_MS = 2000;
const UNREACHABLE = [0, 502, 503, 504];

const [main, signOut] = [byId("view"), byId("sign-out")];

/** @type {Access | null} */
let access = null;
/** @type {{ view: View, follower: Follower } | null} */
let shown = null;
/** @type {number | null} */
let freshAt = null;

async function start() {
  leave();
  access = null;
  /** @type {Access | null} */
  const found = await get("v1/access").catch((error) => report(false, error));
  if (!found) return void setTimeout(start, RETRY_MS);

  const refusal = refusalOf(found);
  const problem = key.get() ? refusal : "";
  if (refusal || !found.key_required) key.forget();
  signOut.hidden = !key.get();
  signOut.textContent = `Sign out ${found.name}`;
  if (refusal) {
    document.title = "Sign in · cracktrack";
    main.replaceChildren(signInForm(problem, start));
    main.querySelector("input")?.focus();
  } else {
    access = found;
    navigate();
  }
}

function navigate() {
  if (!access) return;
  leave();
  const view = viewAt(location.hash, access, () => shown?.follower.refreshNow());
  document.title = `${view.title} · cracktrack`;
  main.replaceChildren(view.element);
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
  shown = { view, follower: new Follower(view, report) };
}

/** @param {string} hash @param {Access} access @param {() => void} refreshNow */
function viewAt(hash, access, refreshNow) {
  const [, id, report] = /^#\/assets\/([^/]+)(\/report)?$/.exec(hash) ?? [];
  if (id) return assetView(decoded(id), { access, refreshNow, isReport: Boolean(report) });
  return fleetView(new URLSearchParams(hash.split("?")[1]), access, refreshNow);
}

/** @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function leave() {
  shown?.follower.stop();
  shown?.view.close?.();
  shown = freshAt = null;
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  showConnection("", "");
}

/** @param {boolean} isLive @param {unknown} error */
function report(isLive, error) {
  const status = error instanceof ApiError ? error.status : null;
  if (!error) {
    freshAt = now();
    showConnection(isLive ? "Live" : "Polling", "");
  } else if (status === 401 && access) {
    start();
  } else {
    if (status === null) console.error(error);
    const age = freshAt ? ` What is shown dates from ${moment(freshAt)}.` : "";
    const state = status !== null && UNREACHABLE.includes(status) ? "Disconnected" : "Error";
    showConnection(state, `${state}: ${messageOf(error)}.${age} Trying again…`);
  }
  return null;
}

/** @param {string} state @param {string} trouble */
function showConnection(state, trouble) {
  document.body.dataset.connection = state.toLowerCase();
  update(byId("connection"), state);
  update(byId("trouble"), trouble);
}

signOut.addEventListener("click", () => {
  key.forget();
  start();
});
addEventListener("hashchange", navigate);
start();
