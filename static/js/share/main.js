// The page behind a share link. It has no login, and asks for nothing but what the link shows.

import { ApiError, get } from "../api.js";
import { showError } from "../dialogs.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { clear, showJourney, showLive, showTrip } from "./views.js";

// A trip is asked for again to learn of a new private place, or that its link was revoked.
const POLL_MS = { live: 5000, trip: 60_000, journey: 300_000 };
const LEAST_WAIT_MS = 1000;

const path = `shared/${location.pathname.split("/").at(-1)}`;

function showGone() {
  clear();
  byId("shared").hidden = true;
  byId("map").hidden = true;
  byId("gone").hidden = false;
  document.title = "Link ended · Wavetrail";
}

/** @returns {Promise<number>} the milliseconds until the next time */
async function load() {
  /** @type {import("./views.js").SharedTrip | import("./views.js").SharedJourney | import("./views.js").SharedPosition} */
  const shared = await get(path);
  byId("connection").hidden = true;
  byId("shared").hidden = false;
  byId("ends").textContent = `This link works until ${format.moment(shared.expires_at)}.`;
  if (shared.kind !== "journey") byId("ends").append(` Times are in ${format.zone}.`);
  if (shared.kind === "trip") await showTrip(shared, path);
  else if (shared.kind === "journey") await showJourney(shared, path);
  else await showLive(shared);
  // The server decides when a link ends; this clock may be wrong.
  const left = Date.parse(shared.expires_at) - Date.now();
  return left > 0 ? Math.min(POLL_MS[shared.kind], left + LEAST_WAIT_MS) : POLL_MS.live;
}

async function poll() {
  let wait = POLL_MS.live;
  try {
    if (!document.hidden || byId("shared").hidden) wait = await load();
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return showGone();
    if (error instanceof ApiError && error.temporary) byId("connection").hidden = false;
    else showError(error);
  }
  setTimeout(poll, wait);
}

poll();
