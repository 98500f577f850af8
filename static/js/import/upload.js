// Sends an import to the server and follows its job to the end.

import { ApiError, BULK_TIMEOUT_MS, get, request } from "../api.js";
import { showError } from "../dialogs.js";
import { count, sentence } from "../format.js";
import { recall, remember } from "../preferences.js";
import { sleep } from "../timing.js";

/** @typedef {import("../types.js").Job} Job */
/** @typedef {import("./steps.js").Work} Work */

// Small enough to cross a slow link within the time allowed for it.
const PART_BYTES = 1 << 20;
const PART_TIMEOUT_MS = 5 * 60_000;
const MAX_TRIES = 12;
const LAST_RETRY_MS = 15_000;
// The stream brings progress; asking as well covers a socket that is down.
const POLL_MS = 3000;

const progressEvents = new EventTarget();

/** @param {Job} job */
export const announce = (job) => progressEvents.dispatchEvent(new CustomEvent(job.id, { detail: job }));

/** @param {Job} job */
const isOver = ({ status }) => status === "done" || status === "failed";

/** @param {Job} job */
export const discard = (job) => request("DELETE", `imports/${job.id}`, { timeoutMs: BULK_TIMEOUT_MS });

const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/**
 * Repeats a request that is safe to repeat, for as long as its failure is temporary.
 * @template T
 * @param {Work} work
 * @param {() => Promise<T>} attempt
 */
async function persist({ signal, progress }, attempt, done = 0, total = 0) {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof ApiError && error.temporary) || tries === MAX_TRIES) throw error;
      progress(done, total, `Trying again, because ${error.message}.`);
      await sleep(Math.min(250 * 2 ** tries, LAST_RETRY_MS), signal);
    }
  }
}

/**
 * @param {Job} job
 * @param {Work} work
 * @returns {Promise<Job>} done or failed, with its report
 */
async function awaitJob(job, work) {
  work.stage("Importing", "Waiting for its turn.");
  let wake = () => {};
  /** @param {Job} update */
  const report = (update) => {
    if (update.reason) work.progress(update.read, update.size, sentence(update.reason));
    else if (update.status === "running")
      work.progress(update.read, update.size, `${count(update.added, "new point")} so far`);
  };
  /** @param {Event} event */
  const listener = (event) => {
    const { detail } = /** @type {CustomEvent<Job>} */ (event);
    report(detail);
    if (isOver(detail)) wake();
  };
  progressEvents.addEventListener(job.id, listener);
  try {
    for (;;) {
      const ended = new Promise((resolve) => {
        wake = () => resolve(null);
      });
      /** @type {Job} */
      const current = await persist(work, () => get(`imports/${job.id}`, {}, work.signal));
      if (isOver(current)) return current;
      report(current);
      await Promise.race([ended, sleep(POLL_MS, work.signal)]);
    }
  } finally {
    progressEvents.removeEventListener(job.id, listener);
  }
}

/**
 * Runs the rest of a job, and takes the job back if the user cancels.
 * @param {Job} job
 * @param {Work} work
 * @param {() => Promise<void>} send
 */
async function seeThrough(job, work, send) {
  try {
    await send();
    return await awaitJob(job, work);
  } finally {
    if (work.signal.aborted) {
      work.stage("Cancelling", "Removing what has been imported so far.");
      await discard(job).catch(showError);
    }
  }
}

/**
 * Returns the idempotency key of an upload. The same upload gets the same key
 * until it ends, so it resumes after a failure, and even after a reload.
 * @param {string} fingerprint
 */
function resumableKey(fingerprint) {
  const [key, unfinished] = JSON.parse(recall("upload") ?? "[]");
  const next = unfinished === fingerprint ? key : randomKey();
  remember("upload", JSON.stringify([next, fingerprint]));
  return next;
}

/**
 * Uploads a file in parts, and returns its job once that has ended.
 * @param {Blob} blob
 * @param {import("../types.js").DeviceName & {name: string} & Record<string, unknown>} about the body of POST /uploads
 * @param {unknown} contents tells this blob from another of its size
 * @param {Work} work
 */
export async function upload(blob, about, contents, work) {
  const { signal } = work;
  const { size } = blob;
  work.stage("Uploading");
  const { report, ...rest } = about;
  const headers = { "Idempotency-Key": resumableKey(JSON.stringify([rest, size, contents])) };
  /** @type {Job} Not aborted on Cancel: a job must be known to be taken back. */
  const job = await persist(work, () => request("POST", "uploads", { body: { ...about, size }, headers }));

  /** @param {number} offset */
  const sendPart = (offset) =>
    request("PUT", `imports/${job.id}/parts`, {
      query: { offset },
      body: blob.slice(offset, offset + PART_BYTES),
      signal,
      timeoutMs: PART_TIMEOUT_MS,
    }).catch(async (error) => {
      // The part arrived before, and only its answer was lost.
      const current = error.status === 409 && (await get(`imports/${job.id}`, {}, signal));
      if (!current || current.received === offset) throw error;
      return current;
    });

  let resumable = false;
  try {
    return await seeThrough(job, work, async () => {
      for (let { received } = job; received < size; ) {
        work.progress(received, size);
        ({ received } = await persist(work, () => sendPart(received), received, size));
      }
    });
  } catch (error) {
    resumable = error instanceof ApiError && error.temporary;
    throw error;
  } finally {
    if (!resumable) remember("upload", null);
  }
}
