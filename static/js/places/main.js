// The pages under Places, which the server renders (web/reports.go).

import { defineHook } from "../actions.js";
import { showError } from "../dialogs.js";
import { zone } from "../format.js";
import { shareJourney } from "../history/sharing.js";
import { units } from "../preferences.js";
import "./logbook.js";

const YEAR_S = 365 * 24 * 3600;

// The server needs the zone to tell where a year begins, and the units for the logbook.
// biome-ignore lint/suspicious/noDocumentCookie: a page on plain HTTP has no cookieStore
document.cookie = `wavetrail_display=${new URLSearchParams({ zone, units: units() })}; path=/; max-age=${YEAR_S}; samesite=lax`;

/**
 * Goes to another page. It never resolves, so that the page that is left is not refreshed.
 * @param {string} address
 */
function leaveFor(address) {
  location.assign(address);
  return new Promise(() => {});
}

defineHook("open-place", { after: ({ id }) => leaveFor(`/places/${id}`) });
defineHook("open-journey", { after: ({ id }) => leaveFor(`/journeys/${id}`) });
defineHook("leave", { after: () => leaveFor(location.pathname.replace(/\/\d+$/, "")) });
defineHook("share-journey", { before: (journey) => shareJourney(/** @type {any} */ (journey)) });

// Back may bring a page from memory that is out of date, or whose button is still busy.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

if (document.getElementById("map")) import("./scene.js").catch(showError);
