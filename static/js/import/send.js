// Turns a confirmed draft into import jobs, and shows how they ended.

import { link } from "../api.js";
import { dayOf } from "../days.js";
import { byId, fill, h } from "../dom.js";
import { count, deviceLabel, number, sentence } from "../format.js";
import { deviceParams } from "../selection.js";
import { mergeReports } from "./draft.js";
import { parse } from "./parser.js";
import { baseName, noticeNotes } from "./report.js";
import { discard, uploadFile, uploadPoints } from "./upload.js";

/** @typedef {import("../types.js").Job} Job */
/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {import("./steps.js").Work} Work */

const MAX_NAME_LETTERS = 50;

/**
 * Names an upload after its one file, or its folder, or else its first file.
 * @param {string[]} paths
 */
function uploadName(paths) {
  const [folder] = paths[0].split("/");
  const stem = baseName(paths[0]).replace(/(\.\w{1,7}){1,2}$/, "");
  const shared = paths.length > 1 && paths.every((path) => path.startsWith(`${folder}/`));
  const more = paths.length > 1 && !shared ? ` and ${paths.length - 1} more` : "";
  return `${[...(shared ? folder : stem)].slice(0, MAX_NAME_LETTERS).join("")}${more}.csv.gz`;
}

/**
 * Reads the kept files again, and uploads their kept points and nothing else.
 * @param {Draft} draft
 * @param {import("../types.js").DeviceName} device
 * @param {Work} work
 */
export async function sendPoints(draft, device, work) {
  const files = draft.sentFiles.map(({ index }) => draft.files[index]);
  work.stage("Packing the points");
  const { answer: written, blob } = await parse("write", files, draft.request, work);
  if (written !== draft.points) throw new Error("The files have changed since the preview. Choose them again");
  const name = uploadName(files.map(({ name }) => name));
  const job = await uploadPoints(blob, { ...device, name, report: draft.sentReport }, work);
  if (job.status === "failed") throw new Error(job.error);
  draft.jobs.push(job);
}

/**
 * Has the server read each kept file. Those with a question stay in the draft.
 * @param {Draft} draft
 * @param {import("../types.js").DeviceName} device
 * @param {Work} work
 */
export async function sendFiles(draft, device, work) {
  for (const file of draft.keptFiles) {
    const job = await uploadFile(draft.files[file.index], device, draft.options, work);
    if (job.question) {
      Object.assign(file, { question: job.question, error: job.error });
      await discard(job);
    } else {
      draft.jobs.push(job);
      draft.scanned = draft.scanned.filter((other) => other !== file);
    }
  }
}

/**
 * Returns the History page for the days that some jobs cover.
 * @param {Job[]} jobs
 */
function historyLink(jobs) {
  const days = jobs.flatMap(({ from, to }) => (from && to ? [dayOf(from), dayOf(to)] : [])).sort();
  return days.length ? link("/history", { ...deviceParams(jobs[0]), from: days[0], to: days.at(-1) }) : "";
}

/** @param {Job[]} jobs */
export function renderResult(jobs) {
  const total = (/** @type {"added" | "known" | "skipped"} */ key) => jobs.reduce((sum, job) => sum + job[key], 0);
  const nothing = total("known") ? "Nothing new: every point was already known" : "No points were imported";
  byId("result-title").textContent = total("added")
    ? `Added ${count(total("added"), "new point")} to ${deviceLabel(jobs[0])}`
    : nothing;
  for (const key of /** @type {const} */ (["added", "known", "skipped"])) {
    byId(`result-${key}`).textContent = number(total(key));
  }
  const failed = jobs.filter(({ status }) => status === "failed");
  fill(byId("result-notes"), [
    ...failed.map(({ error }) => h("p", { class: "note bad" }, sentence(error ?? ""))),
    ...noticeNotes(mergeReports(jobs.flatMap((job) => (failed.includes(job) ? [] : (job.report ?? []))))),
  ]);
  const anchor = byId("result-link", HTMLAnchorElement);
  anchor.href = historyLink(jobs);
  anchor.hidden = !historyLink(jobs);
}
