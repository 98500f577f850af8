// The Import page: choose files, check the preview, confirm.

import { get, request } from "../api.js";
import { config } from "../config.js";
import { describe, isAbort, showError } from "../dialogs.js";
import { byId, fill, h, say } from "../dom.js";
import { cleanName, count, deviceLabel } from "../format.js";
import { followLists, refreshLists } from "../lists.js";
import { showPicture } from "../map/map.js";
import { recall, remember } from "../preferences.js";
import { batched } from "../timing.js";
import { areArchives, offerArchives, sendArchives } from "./archive.js";
import { Draft, joinFiles } from "./draft.js";
import { onFiles } from "./files.js";
import { parse } from "./parser.js";
import { onUndoOrMove } from "./past.js";
import { renderDeviceName, renderPreview } from "./preview.js";
import { drawPreview } from "./preview-map.js";
import { renderResult } from "./result.js";
import { listUnread, sendFiles } from "./send-files.js";
import { sendPoints } from "./send-points.js";
import { beginWork, cancelWork, show } from "./steps.js";
import { announce } from "./upload.js";

const deviceInput = byId("device", HTMLInputElement);
const problem = byId("confirm-error");

const NEEDS_ANSWER = "Nothing has been imported yet: a file needs an answer, above";
// How long after a key the device's remembered answers are looked up.
const TYPING_MS = 400;

let draft = new Draft();
/** @type {import("./parser.js").Chosen[]} Files of spots that wait to be confirmed. */
let archives = [];
let sending = false;

/** @type {import("../types.js").Device[]} The viewer's own, and for an administrator those of names without an account. */
let writable = [];

/** A name that only the local user has, from before the first account, still means that device. */
function device() {
  const typed = cleanName(deviceInput.value);
  const known =
    writable.find((d) => deviceLabel(d) === typed) ?? writable.find((d) => d.user === "me" && d.device === typed);
  return { user: known?.user ?? config.user, device: known?.device ?? typed };
}

async function loadDevices() {
  writable = /** @type {typeof writable} */ (await get("devices")).filter((d) => d.writable);
  const labels = writable.map(deviceLabel);
  fill(
    byId("device-names"),
    labels.map((value) => h("option", { value })),
  );
  // Only the device of the last import is offered: a card must not join a phone's history unnoticed.
  if (!draft.files.length) deviceInput.value = labels.find((label) => label === recall("import-device")) ?? "";
}

async function recallOptions() {
  const [typed, asked] = [deviceInput.value, device()];
  const options = asked.device ? await get("devices/import-options", asked) : {};
  if (typed === deviceInput.value) draft.remembered = options;
}

function reset() {
  cancelWork();
  draft = new Draft();
  archives = [];
  drawPreview([]);
  if (!config.built) showPicture(null);
  show("choose");
}

/** Reads the draft's files, and tells whether that came to its end. */
async function scan() {
  const work = beginWork();
  const { inputs } = draft;
  const first = draft.scanned.length === 0;
  work.stage(`Reading ${count(draft.files.length, "file")}`);
  if (first) show("work");
  else show("preview", "work");
  say(problem, "");
  try {
    draft.scanned = config.built ? (await parse("scan", draft.files, draft.request, work)).answer : listUnread(draft);
    draft.scannedFrom = inputs;
    if (!draft.scanned.length) throw new Error("There are no track files there");
  } catch (error) {
    if (isAbort(error)) return false;
    if (first) {
      reset();
      showError(error);
      return false;
    }
    say(problem, describe(error));
  }
  showPreview();
  return !draft.stale;
}

function showPreview() {
  renderPreview(draft, answer);
  show("preview");
}

/** @type {import("./questions.js").Answer} */
function answer(changes) {
  Object.assign(draft.answers, changes);
  scan();
}

/** Reads the files again if the options have changed, and tells whether they can be imported without asking more. */
async function catchUp() {
  await recallOptions();
  const wasStale = draft.stale;
  if (wasStale && !(await scan())) return false;
  const isEmpty = config.built ? draft.points === 0 : draft.keptFiles.length === 0;
  if (draft.questions.length && (wasStale || isEmpty)) throw new Error(NEEDS_ANSWER);
  if (isEmpty) throw new Error("There are no points to import");
  return true;
}

async function send() {
  const work = beginWork();
  work.stage("Starting");
  show("work");
  const job = await (config.built ? sendPoints : sendFiles)(draft, device(), work);
  if (!job) throw new Error(draft.questions.length ? NEEDS_ANSWER : "None of the files holds a track");
  draft.job = job;
  remember("import-device", deviceLabel(job));
  const query = { user: job.user, device: job.device };
  if (Object.keys(draft.answers).length) {
    await request("PUT", "devices/import-options", { query, body: draft.options }).catch(showError);
  }
  if (!config.built) showPicture(query);
  renderResult(job, draft.scanned);
  show("result");
}

async function confirm() {
  if (sending) return;
  sending = true;
  say(problem, "");
  try {
    if (await catchUp()) await send();
    else showPreview();
  } catch (error) {
    if (!isAbort(error)) say(problem, describe(error));
    showPreview();
  } finally {
    sending = false;
  }
  await Promise.all([loadDevices(), refreshLists()]);
}

/**
 * Adds files to those that wait to be confirmed, or begins a new import with them.
 * @param {import("./parser.js").Chosen[]} files
 */
async function take(files) {
  const areSpots = await areArchives(files);
  if (!draft.files.length) await loadDevices(); // files from another page come before the device is filled in
  if (sending) throw new Error("An import is under way. Wait for it, or cancel it first");
  if (draft.job) reset();
  if ((areSpots ? draft.files : archives).length) {
    throw new Error("Tracks and spots are imported one after the other. Import or discard these files first");
  }
  if (areSpots) {
    const all = joinFiles(archives, files);
    await offerArchives(all);
    archives = all;
    return;
  }
  draft.add(files);
  await recallOptions().catch(showError); // asked again on confirming
  await scan();
}

async function followDevice() {
  await recallOptions();
  if (sending || draft.job || !draft.files.length) return;
  if (draft.stale) await scan();
  else renderDeviceName(draft);
}

onFiles(take);
deviceInput.oninput = batched(TYPING_MS, () => followDevice().catch((error) => say(problem, describe(error))));
byId("confirm").onsubmit = (event) => {
  event.preventDefault();
  confirm().catch(showError);
};
byId("archive-form").onsubmit = async (event) => {
  event.preventDefault();
  sending = true;
  await sendArchives().catch(showError);
  sending = false;
  if (byId("step-archive").hidden) archives = [];
};
byId("work-cancel").onclick = () => (sending ? cancelWork() : reset());
for (const id of ["discard", "import-more", "archive-discard", "archive-more"]) byId(id).onclick = reset;
onUndoOrMove((id) => draft.job?.id === id && reset());
addEventListener("beforeunload", (event) => sending && event.preventDefault());
followLists(loadDevices, {
  "import.progress": (frame) => announce(frame.import),
  "history.changed": batched(1000, () => loadDevices().catch(showError)),
});
