// Who heard me: the reports of one callsign.

import { apiUrl, get } from "../api.js";
import { config } from "../config.js";
import { describe, isAbort } from "../dialogs.js";
import { byId, fill, h, say } from "../dom.js";
import { number } from "../format.js";
import { deviceKey, select, selected } from "../selection.js";
import { batched, superseding } from "../timing.js";
import { onChosenBand, renderLegend } from "./legend.js";
import { drawNight, drawOperator, drawSpots, drawSquares } from "./map.js";
import { narrowingQuery, operatedSquares, renderNarrowing, renderSquares } from "./narrow.js";
import { offerLink } from "./offer.js";
import { chosenPlace, isFrom, renderPlaces } from "./places.js";
import { drawPolar } from "./polar.js";
import { isFormOf, MINUTE, timeOf } from "./records.js";
import { drawSignal } from "./signal.js";
import { loadOutings, renderSpan, selectedSpan, spanQuery } from "./span.js";
import { renderSummary } from "./summary.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */

// A contest weekend of a big station has about this many.
const MAX_REPORTS = 100_000;
const MAX_TRACKS = 8;
// A new position can turn the minutes before it into a stay.
const POSITION_REACH = 15 * MINUTE;

const callInput = byId("call", HTMLInputElement);
const nextSignal = superseding();

/** @type {import("./records.js").Operator[]} */
let operators = [];
/** @type {import("../types.js").Device[]} */
let devices = [];

/** What is known about the call and span in view. */
class Log {
  signal = nextSignal();
  /** @type {import("./span.js").Span} */
  span = { from: 0, to: Infinity };
  /** @type {number | undefined} */
  lastHeard;
  /** @type {import("./places.js").NumberedPlace[]} */
  places = [];
  /** @type {Map<number, import("./records.js").Report>} by id */
  reports = new Map();
  /** Reports from this time on are to be fetched again. */
  staleFrom = 0;
  /** The same for the whole track, which is then drawn afresh. */
  trackStale = true;
  /** @type {Promise<unknown>} Fetches take turns, so that an older answer cannot overwrite a newer. */
  turn = Promise.resolve();
  loaded = false;
  fittedTo = "";

  call = selectedCall();
  subject = currentSubject();

  get link() {
    return operators.find(({ callsign }) => isFormOf(callsign, this.call));
  }

  /** @returns {DeviceName[]} */
  get linkedDevices() {
    const { link } = this;
    const isLinked = (/** @type {DeviceName} */ { user, device }) =>
      link?.mine && user === link.user && (!link.devices.length || link.devices.includes(device));
    return devices.filter(isLinked).map(({ user, device }) => ({ user, device }));
  }

  /** @returns {DeviceName[]} those that placed a report, or else the linked ones */
  get tracks() {
    const placing = this.places.flatMap(({ user, device }) => (user && device ? { user, device } : []));
    const names = placing.length ? placing : this.linkedDevices;
    return [...new Map(names.map((name) => [deviceKey(name), name])).values()].slice(0, MAX_TRACKS);
  }

  /** The span, or the chosen place's part of it. */
  get narrowed() {
    const place = chosenPlace(this.places);
    return place ? { from: Date.parse(place.start), to: Date.parse(place.end) + 1000 } : this.span;
  }

  get tooMany() {
    const place = chosenPlace(this.places);
    return (place ? [place] : this.places).reduce((sum, { reports }) => sum + reports, 0) > MAX_REPORTS;
  }
}

/** @type {Log | null} null while the other view is shown */
let log = null;

export const selectedCall = () =>
  (selected("call") || operators.find(({ mine }) => mine)?.callsign || "").toUpperCase();
const currentSubject = () =>
  JSON.stringify([selectedCall(), ...["span", "from", "to", "place", "source", "mode"].map(selected)]);

export async function loadOperators() {
  /** @type {import("../types.js").Feed[]} */
  let feeds;
  [operators, devices, feeds] = await Promise.all([get("operators"), get("devices"), get("feeds")]);
  // Only an administrator can have given a feed its call.
  const needsCall = config.admin && !operators.some(({ mine }) => mine);
  const feedCalls = feeds
    .map(({ callsign }) => callsign.replace(/-\d+$/, ""))
    .filter((call) => call && call !== "N0CALL");
  offerLink(byId("link-offer"), (needsCall && feedCalls[0]) || "", operators);
  fill(
    byId("linked-calls"),
    operators.map(({ callsign }) => h("option", { value: callsign })),
  );
}

/** @param {Log} log */
function render(log) {
  const place = chosenPlace(log.places);
  const all = [...log.reports.values()]
    .filter((report) => !place || isFrom(report, place))
    .sort((a, b) => timeOf(a) - timeOf(b) || a.id - b.id);
  const reports = all.filter(onChosenBand);
  const view = log.subject + selected("band");

  byId("no-call").hidden = Boolean(log.call);
  byId("no-reports").hidden = !log.loaded || all.length > 0 || log.tooMany;
  byId("no-reports-title").textContent = `No reports of ${log.call} ${log.lastHeard ? "in this time" : "yet"}`;
  byId("show-latest").hidden = !log.lastHeard || !["span", "from", "to"].some(selected);
  byId("no-track").hidden = log.link?.mine === false || log.places.some(({ source }) => source === "track");
  byId("no-positions").hidden = all.length === 0 || all.some(({ to }) => to);
  byId("heard-totals").hidden = all.length === 0;
  byId("figures").hidden = reports.length === 0;
  const advice = `More than ${number(MAX_REPORTS)} reports are too many to draw. Choose a shorter time, or a place.`;
  say(byId("too-many"), log.tooMany ? advice : "");
  for (const anchor of /** @type {NodeListOf<HTMLAnchorElement>} */ (document.querySelectorAll("a[data-format]"))) {
    anchor.href = apiUrl("heard", {
      call: log.call,
      ...narrowingQuery(),
      ...spanQuery(log.narrowed),
      format: anchor.dataset.format,
      download: 1,
    });
  }

  renderLegend(all);
  renderPlaces(log.places);
  const squares = operatedSquares(all);
  renderSquares(squares);
  drawSquares([...squares.keys()]);
  renderSummary(view, reports);
  drawPolar(reports);
  if (reports.length) drawSignal(reports, place ? [place] : log.places);
  else drawNight(Math.min(log.span.to, Date.now()));
  drawSpots(reports, log.fittedTo !== view, true);
  if (reports.length) log.fittedTo = view;
  const span = spanQuery(log.span);
  drawOperator(
    log.tracks.map((device) => ({ ...device, ...span })),
    place ? [place] : log.places,
    log.trackStale,
  );
  log.trackStale = false;
}

/** @param {Log} log */
async function fetchStale(log) {
  const { call, signal, staleFrom } = log;
  const asked = { call, ...narrowingQuery() };
  if (staleFrom === Infinity) return;
  log.staleFrom = Infinity;
  try {
    if (!log.loaded) {
      const summary = await get("heard/summary", { call }, signal);
      log.lastHeard = summary.last && Date.parse(summary.last);
      renderNarrowing(summary);
      log.span = selectedSpan(log.lastHeard);
      renderSpan(log.span);
    }
    /** @type {import("./records.js").OperatingPlace[]} */
    const places = await get("heard/places", { ...asked, ...spanQuery(log.span) }, signal);
    log.places = places.map((place, i) => ({ ...place, number: i + 1 }));
    const { from, to } = log.narrowed;
    if (!log.tooMany && staleFrom < to) {
      const reports = await get("heard", { ...asked, ...spanQuery({ from: Math.max(from, staleFrom), to }) }, signal);
      for (const report of reports) log.reports.set(report.id, report);
    }
    const first = !log.loaded;
    log.loaded = true;
    say(byId("heard-error"), "");
    render(log);
    const until = Math.min(log.span.to, log.lastHeard ?? Date.now());
    if (first) await loadOutings(log.tracks, Math.max(until, log.span.from), signal);
  } catch (error) {
    if (isAbort(error)) return;
    log.staleFrom = Math.min(log.staleFrom, staleFrom);
    say(byId("heard-error"), describe(error));
    render(log);
  }
}

function catchUp() {
  const current = log;
  if (current?.call) current.turn = current.turn.then(() => fetchStale(current));
}

const catchUpSoon = batched(1000, catchUp);
const catchUpLater = batched(15_000, catchUp);

/** @param {boolean} afresh fetch even if the selection is the same */
export function showHeard(afresh) {
  if (!afresh && log?.subject === currentSubject()) return log.loaded && render(log);
  const fittedTo = log?.fittedTo ?? "";
  log = Object.assign(new Log(), { fittedTo });
  if (!afresh || document.activeElement !== callInput) callInput.value = log.call;
  if (log.call) return catchUp();
  renderSpan();
  say(byId("heard-error"), "");
  render(log);
}

export function leaveHeard() {
  if (!log) return;
  log = null;
  nextSignal();
  drawOperator([], [], true);
  drawSquares([]);
}

/** @param {import("./records.js").PlacedSpot} report */
export function noteReport(report) {
  if (!log || !isFormOf(report.spot.dx_call, log.call) || timeOf(report) >= log.span.to) return;
  log.staleFrom = Math.min(log.staleFrom, timeOf(report));
  catchUpSoon();
}

/** @param {import("../types.js").Position} position */
export function notePosition(position) {
  const from = 1000 * position.tst - POSITION_REACH;
  if (!log || from >= log.span.to) return;
  if (![...log.tracks, ...log.linkedDevices].some((name) => deviceKey(name) === deviceKey(position))) return;
  log.staleFrom = Math.min(log.staleFrom, from);
  log.trackStale = true;
  catchUpLater();
}

byId("call-form").onsubmit = callInput.onchange = (/** @type {Event} */ event) => {
  event.preventDefault();
  select({
    view: "heard",
    call: callInput.value.trim().toUpperCase(),
    place: "",
    at: "",
    band: "",
    source: "",
    mode: "",
  });
};
