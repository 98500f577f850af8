// Earlier imports, with their reports, files and undo.

import { apiUrl, get } from "../api.js";
import { confirmLoss, guarded, openDialog, showError, toast } from "../dialogs.js";
import { byId, fill, h } from "../dom.js";
import * as format from "../format.js";
import { batched } from "../timing.js";
import { baseName, noticeNotes, skipTable } from "./report.js";
import { historyLink } from "./send.js";
import { discard, isOver } from "./upload.js";

/** @typedef {import("../types.js").Job} Job */

const PAGE = 20;

/** @type {Job[]} newest first */
let jobs = [];
/** @type {Map<string, HTMLElement>} Only the row of a job that changes is replaced. */
const rows = new Map();

/** @type {(job: Job) => unknown} */
let undone = () => {};

/** @param {typeof undone} listener */
export function onUndo(listener) {
  undone = listener;
}

/** @param {Job} job */
function outcome({ status, received, read, size, added, known, skipped, error }) {
  const share = (/** @type {number} */ done) => `${Math.floor((100 * done) / (size || 1))}%`;
  return {
    receiving: `Uploaded ${share(received)}. If it was interrupted, import the same files again to resume.`,
    waiting: "Waiting for its turn",
    running: `Importing, ${share(read)}`,
    done: `${format.number(added)} new · ${format.number(known)} known · ${format.number(skipped)} skipped`,
    failed: format.sentence(error ?? "failed"),
  }[status];
}

/** @param {Job} listed */
async function showReport(listed) {
  /** @type {Job} */
  const job = await get(`imports/${listed.id}`);
  const report = job.report ?? { points: 0, skipped: 0 };
  const files = (report.files ?? []).map(({ name, points }) =>
    h("li", { class: "titled" }, baseName(name), h("span", { class: "hint" }, format.count(points, "point"))),
  );
  const content = [
    h("p", {}, outcome(job)),
    job.from && job.to && h("p", { class: "hint" }, format.momentSpan(job.from, job.to)),
    ...noticeNotes(report),
    files.length > 0 && h("ul", { class: "checklist" }, ...files),
    report.skipped > 0 && skipTable(report),
  ];
  await openDialog(job.name, content, [h("button", { autofocus: true }, "Close")]);
}

/** @param {Job} job */
async function undo(job) {
  const confirmed = await confirmLoss(
    isOver(job) ? "Undo this import?" : "Cancel this import?",
    "Remove the import",
    `The points of ${job.name} are removed from ${format.deviceLabel(job)}, except those that another import or a live post also holds.`,
    "Its uploaded file and its report are deleted from the server.",
  );
  if (!confirmed) return;
  const { removed, kept } = await discard(job);
  toast(
    `Removed ${format.count(removed, "point")}.${kept ? ` Kept ${format.number(kept)} that also came another way.` : ""}`,
  );
  undone(job);
  await loadPast();
}

/** @param {Job} job */
function jobRow(job) {
  /** @type {(label: string, action: (job: Job) => Promise<void>) => HTMLElement} */
  const button = (label, action) =>
    h("button", { class: "quiet", "data-key": `${label} ${job.id}`, click: guarded(() => action(job)) }, label);
  const undoLabel = { done: "Undo", failed: "Remove" }[/** @type {string} */ (job.status)] ?? "Cancel";
  return [
    h("p", { class: "titled" }, h("strong", {}, job.name)),
    h("p", { class: "hint" }, `${format.deviceLabel(job)} · ${format.moment(job.created_at)}`),
    h("p", { class: job.status === "failed" ? "hint bad" : "hint" }, outcome(job)),
    h(
      "div",
      { class: "actions" },
      job.status === "done" && job.from && h("a", { class: "button quiet", href: historyLink([job]) }, "View"),
      isOver(job) && button("Report", showReport),
      job.status !== "receiving" &&
        h("a", { class: "button quiet", href: apiUrl(`imports/${job.id}/file`), download: true }, "Download"),
      button(undoLabel, undo),
    ),
  ];
}

function render() {
  rows.clear();
  for (const job of jobs) rows.set(job.id, h("li", {}, ...jobRow(job)));
  fill(byId("past-list"), [...rows.values()]);
  byId("past").hidden = jobs.length === 0;
}

/** @param {Job[]} before those already listed */
async function loadAfter(before) {
  /** @type {Job[]} */
  const page = await get("imports", { limit: PAGE, before: before.at(-1)?.id });
  jobs = [...before, ...page];
  byId("past-more").hidden = page.length < PAGE;
  render();
}

export const loadPast = () => loadAfter([]);
const loadPastSoon = batched(500, () => loadPast().catch(showError));

/** @param {Job} job */
export function updatePast(job) {
  const row = rows.get(job.id);
  if (!row) return loadPastSoon();
  jobs = jobs.map((listed) => (listed.id === job.id ? job : listed));
  fill(row, jobRow(job));
}

byId("past-more").onclick = guarded(() => loadAfter(jobs));
