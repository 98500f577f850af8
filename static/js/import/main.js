// The Import page: choose files, check the preview, confirm.

import { get, request } from "../api.js";
import { config } from "../config.js";
import { describe, isAbort, showError, toast } from "../dialogs.js";
import { byId, fill, h, say } from "../dom.js";
import { cleanName, count, deviceLabel } from "../format.js";
import { followLists, refreshLists } from "../lists.js";
import { showPicture } from "../map/map.js";
import { recall, remember } from "../preferences.js";
import { batched } from "../timing.js";
import { areArchives, offerArchives, sendArchives } from "./archive.js";
import { Draft } from "./draft.js";
import { onFiles } from "./files.js";
import { parse } from "./parser.js";
import { onUndoOrMove } from "./past.js";
import { renderPreview } from "./preview.js";
import { drawPreview } from "./preview-map.js";
import { renderResult, sendFiles, sendPoints } from "./send.js";
import { beginWork, cancelWork, show } from "./steps.js";
import { announce } from "./upload.js";

const deviceInput = byId("device", HTMLInputElement);
const problem = byId("confirm-error");

let draft = new Draft([]);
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
  draft = new Draft([]);
  drawPreview([]);
  if (!config.built) showPicture(null);
  show("choose");
}

/** Lists the files unread, for a build that has no parser for the browser. */
function unread() {
  const all = draft.files.flatMap(({ name, file }, index) => (file.size ? { name, index } : []));
  const hidden = /(^|\/)([.$]|_dirty$|System Volume Information\/)/;
  return (draft.scanned.length ? draft.scanned : all.filter(({ name }) => !hidden.test(name)))
    .map(({ name, index }) => ({ name, index, report: { points: 0, skipped: 0 }, days: [] }))
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}

async function scan() {
  const work = beginWork();
  const { options } = draft;
  const first = draft.scanned.length === 0;
  work.stage(`Reading ${count(draft.files.length, "file")}`);
  if (first) show("work");
  else show("preview", "work");
  say(problem, "");
  byId("confirm-import", HTMLButtonElement).disabled = true;
  try {
    draft.scanned = config.built ? (await parse("scan", draft.files, draft.request, work)).answer : unread();
    draft.scannedWith = options;
    if (!draft.scanned.length) throw new Error("There are no track files there");
  } catch (error) {
    if (isAbort(error)) return;
    if (first) {
      reset();
      return showError(error);
    }
    say(problem, describe(error));
  }
  renderPreview(draft, answer);
  show("preview");
}

/** @type {import("./questions.js").Answer} */
function answer(changes) {
  Object.assign(draft.answers, changes);
  scan();
}

/** @param {import("./steps.js").Work} work */
async function send(work) {
  await (config.built ? sendPoints : sendFiles)(draft, device(), work);
  if (!config.built && draft.scanned.some(({ question }) => question)) {
    renderPreview(draft, answer);
    return show("preview");
  }
  const { jobs, options, answers } = draft;
  const done = jobs.find(({ status }) => status === "done");
  if (done) {
    remember("import-device", deviceLabel(done));
    const query = { user: done.user, device: done.device };
    if (Object.keys(answers).length) {
      await request("PUT", "devices/import-options", { query, body: options }).catch(showError);
    }
    if (!config.built) showPicture(query);
  }
  renderResult(jobs);
  show("result");
}

async function confirm() {
  await recallOptions();
  if (sending) return;
  if (config.built && draft.stale) {
    await scan();
    return toast("The files were read again with this device's choices. Check the preview, then import.");
  }
  const work = beginWork();
  sending = true;
  say(problem, "");
  work.stage("Starting");
  show("work");
  try {
    await send(work);
  } catch (error) {
    if (!isAbort(error)) say(problem, describe(error));
    renderPreview(draft, answer);
    show("preview");
  } finally {
    sending = false;
  }
  await Promise.all([loadDevices(), refreshLists()]);
}

onFiles(async (files) => {
  if (sending) throw new Error("An import is under way. Wait for it, or cancel it first");
  if (await areArchives(files)) {
    reset();
    return offerArchives(files);
  }
  cancelWork();
  draft = new Draft(files);
  await recallOptions().catch(showError); // asked again on confirming
  await scan();
});
deviceInput.onchange = () =>
  recallOptions()
    .then(() => (draft.stale && !sending && config.built ? scan() : undefined))
    .catch((error) => say(problem, describe(error)));
byId("confirm").onsubmit = (event) => {
  event.preventDefault();
  confirm().catch((error) => say(problem, describe(error)));
};
byId("archive-form").onsubmit = async (event) => {
  event.preventDefault();
  sending = true;
  await sendArchives().catch(showError);
  sending = false;
};
byId("work-cancel").onclick = () => (sending ? cancelWork() : reset());
for (const id of ["discard", "import-more", "archive-discard", "archive-more"]) byId(id).onclick = reset;
onUndoOrMove((id) => draft.jobs.some((job) => job.id === id) && reset());
addEventListener("beforeunload", (event) => sending && event.preventDefault());
followLists(loadDevices, {
  "import.progress": (frame) => announce(frame.import),
  "history.changed": batched(1000, () => loadDevices().catch(showError)),
});
