// Imports a draft in a build that has no parser for the browser: the server reads the files.

import { identity } from "./draft.js";
import { droppedNames } from "./report.js";
import { tar } from "./tar.js";
import { discard, upload } from "./upload.js";

/** @typedef {import("./draft.js").Draft} Draft */
/** @typedef {import("./draft.js").Scanned} Scanned */
/** @typedef {import("../types.js").Job} Job */

const HIDDEN = /(^|\/)([.$]|_dirty$|System Volume Information\/)/;
const MEDIA = /^(image|audio|video)\//;

/**
 * Lists the files unread.
 * @param {Draft} draft
 * @returns {Scanned[]}
 */
export const listUnread = ({ files }) =>
  files
    .flatMap(({ name, file }, index) => {
      if (!file.size || HIDDEN.test(name)) return [];
      const error = MEDIA.test(file.type) ? "this is a picture, a sound or a video" : undefined;
      return { name, index, report: { points: 0, skipped: 0 }, days: [], error };
    })
    .sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));

/**
 * Uploads one file as it is, or several as a tar, so that they are one import.
 * @param {Scanned[]} scanned
 * @param {Draft} draft
 * @param {import("../types.js").DeviceName} device
 * @param {import("./steps.js").Work} work
 * @returns {Promise<{job: Job, paths: string[]}>} paths are what the job's report calls the files
 */
async function uploadTogether(scanned, draft, device, work) {
  const files = scanned.map(({ index }) => draft.files[index]);
  const name = droppedNames(files);
  const contents = files.map(identity);
  const about = { ...device, name, options: draft.options };
  if (files.length === 1) return { job: await upload(files[0].file, about, contents, work), paths: [name] };
  // Two cards may hold files of one name.
  const distinct = new Set(files.map(({ name }) => name)).size === files.length;
  const members = files.map((chosen, i) => (distinct ? chosen : { ...chosen, name: `${i + 1}/${chosen.name}` }));
  const job = await upload(tar(members), { ...about, download_name: `${name}.tar` }, contents, work);
  return { job, paths: members.map((member) => `${name}/${member.name}`) };
}

/**
 * Returns the report of a file that the server refused, or of an archive's first member if it refused them all.
 * @param {Job} job
 * @param {string} path
 */
function refusal({ report }, path) {
  const own = (report?.files ?? []).filter(({ name }) => `${name}/`.startsWith(`${path}/`));
  return own.every(({ error }) => error) ? own[0] : undefined;
}

/**
 * Has the server read the kept files. If it refuses some, the import is taken back and
 * made again without them, so that only tracks are stored. They are marked in the draft.
 * @param {Draft} draft
 * @param {import("../types.js").DeviceName} device
 * @param {import("./steps.js").Work} work
 * @returns {Promise<Job | undefined>} nothing if a file raises a question, or none is left
 */
export async function sendFiles(draft, device, work) {
  const asked = draft.questions.length;
  while (draft.keptFiles.length && draft.questions.length === asked) {
    const files = draft.keptFiles;
    const { job, paths } = await uploadTogether(files, draft, device, work);
    const reports = paths.map((path) => refusal(job, path));
    const refused = files.filter((_, i) => reports[i]);
    if (job.status === "done" && !refused.length) return job;
    await discard(job);
    if (files.length === 1) {
      files[0].error = job.error?.replace(`${job.name}: `, "");
      files[0].question = job.question;
    } else if (!refused.length) {
      throw new Error(job.error);
    } else {
      for (const file of refused) await explain(file, reports[files.indexOf(file)], draft, device, work);
    }
  }
  return undefined;
}

/**
 * Marks a refused file. A report has no questions, so a table, which may raise one, is sent again by itself.
 * @param {Scanned} file
 * @param {import("../types.js").FileReport | undefined} report
 * @param {Draft} draft
 * @param {import("../types.js").DeviceName} device
 * @param {import("./steps.js").Work} work
 */
async function explain(file, report, draft, device, work) {
  file.error = report?.error;
  if (report?.format !== "csv") return;
  const { job } = await uploadTogether([file], draft, device, work);
  await discard(job);
  file.question = job.question && { ...job.question, file: file.name };
}
