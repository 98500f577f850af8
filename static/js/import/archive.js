// Imports logs, PSKReporter's downloads and the Reverse Beacon Network's daily archives, which the server reads.

import { BULK_TIMEOUT_MS, get, link, request } from "../api.js";
import { config } from "../config.js";
import { describe, isAbort } from "../dialogs.js";
import { byId, field, fill, h, say } from "../dom.js";
import { bytes, count, number } from "../format.js";
import { offerLink } from "../radio/offer.js";
import { fileNames, skipTable } from "./report.js";
import { beginWork, show } from "./steps.js";

/** @typedef {import("./parser.js").Chosen} Chosen */
/** @typedef {{added: number, known: number, left_out: number, skipped: number, call: string,
 *   skips: import("../types.js").Skip[]}} Outcome */

// The server's limit, checked here so that the refusal comes before the upload.
const MAX_BYTES = 2 ** 30;
const OPENING_BYTES = 8192;
// The header, or in the first years a row: receiver, prefix, continent, kHz, band and so on, up to the time.
const OPENING = /^callsign,de_pfx,|^(?:[^,\n]*,){3}[\d.]+,\w*m,(?:[^,\n]*,){5}\d{4}-\d\d-\d\d /i;
const PSKREPORTER = /<receptionReports|<programid:\d+>[^<]*pskreporter/i;
const LOG = /<(eoh|eor)>|<(adif_ver|call|qso_date):\d/i;
const FIGURES = /** @type {const} */ (["added", "known", "left_out", "skipped"]);

const form = byId("archive-form", HTMLFormElement);
const problem = byId("archive-error");

/** @type {Chosen[]} */
let files = [];
/** @type {string[]} */
let linked = [];
/** @type {import("../radio/records.js").Operator[]} */
let operators = [];
let onlyLogs = false;

/**
 * Returns the first text of a file, or of a zip's first member.
 * @param {Blob} file
 */
async function opening(file) {
  const head = new DataView(await file.slice(0, OPENING_BYTES).arrayBuffer());
  if (head.byteLength < 30 || head.getUint32(0) !== 0x504b0304) return new TextDecoder().decode(head);
  const member = file.slice(30 + head.getUint16(26, true) + head.getUint16(28, true));
  if (head.getUint16(8, true) === 0) return member.slice(0, OPENING_BYTES).text();
  // Chromium fails the stream at the bytes after a short member, but gives a waiting reader the text first.
  const reader = member.stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader();
  const { value } = await reader.read();
  reader.cancel().catch(() => {});
  return new TextDecoder().decode(value?.subarray(0, OPENING_BYTES));
}

/** @param {Chosen} chosen */
async function kindOf({ file }) {
  const text = await opening(file).catch(() => "");
  if (OPENING.test(text) || PSKREPORTER.test(text)) return "spots";
  return LOG.test(text) ? "log" : "other";
}

/**
 * Tells whether files are all logs or archives of spots. One that cannot be read is left for the track reader to explain.
 * @param {Chosen[]} chosen
 */
export async function areArchives(chosen) {
  for (const each of chosen) if ((await kindOf(each)) === "other") return false;
  return chosen.length > 0;
}

/**
 * Asks whose spots to keep.
 * @param {Chosen[]} chosen
 */
export async function offerArchives(chosen) {
  const huge = chosen.find(({ file }) => file.size > MAX_BYTES);
  if (huge) throw new Error(`${huge.name} is larger than the limit of 1 GB. Import it zipped`);
  operators = await get("operators");
  onlyLogs = (await Promise.all(chosen.map(kindOf))).every((kind) => kind === "log");
  files = chosen;
  linked = operators.filter(({ mine }) => mine || config.admin).map(({ callsign }) => callsign);
  const size = bytes(files.reduce((sum, { file }) => sum + file.size, 0));
  byId("archive-files").textContent = `${fileNames(files.map(({ name }) => name))} · ${size}`;
  byId("archive-linked").textContent = linked.join(", ") || "none yet";
  byId("keep-linked", HTMLInputElement).disabled = linked.length === 0;
  field(form, "keep").value = linked.length ? "linked" : "named";
  field(form, "own_call").value = operators.find(({ mine }) => mine)?.callsign ?? "";
  byId("archive-heading").textContent = onlyLogs ? "Contacts of a log" : "Past spots";
  byId("archive-import").textContent = onlyLogs ? "Import the contacts" : "Import the spots";
  byId("archive-choices").hidden = onlyLogs;
  byId("log-choices").hidden = !onlyLogs;
  say(problem, "");
  show("archive");
}

/**
 * @param {Outcome[]} outcomes
 * @param {string[]} failures
 * @param {string[]} calls
 */
function renderOutcome(outcomes, failures, calls) {
  const [added, known, leftOut, skipped] = FIGURES.map((key) => {
    const total = outcomes.reduce((sum, outcome) => sum + outcome[key], 0);
    byId(`archive-${key}`).textContent = number(total);
    return total;
  });
  const noun = onlyLogs ? "contact" : "spot";
  const nothing = known
    ? `Nothing new: every ${noun} was already known`
    : `No ${noun}s${leftOut ? " of these calls" : ""} were found`;
  byId("archive-title").textContent = added ? `Added ${count(added, `new ${noun}`)}` : nothing;
  fill(byId("archive-notes"), [
    ...failures.map((text) => h("p", { class: "note bad" }, text)),
    skipped > 0 && skipTable({ points: 0, skipped, skips: outcomes.flatMap(({ skips }) => skips) }),
  ]);
  const call = onlyLogs ? (outcomes.find(({ call }) => call)?.call ?? "") : calls[0];
  offerLink(byId("archive-offer"), onlyLogs ? call : "", operators);
  byId("archive-link", HTMLAnchorElement).href = link("/radio", { view: "heard", call });
}

/** Sends the files in turn. One that fails does not stop the others. */
export async function sendArchives() {
  const keep = onlyLogs ? "linked" : field(form, "keep").value;
  const calls =
    keep === "named"
      ? (field(form, "calls")
          .value.toUpperCase()
          .match(/[^\s,;]+/g) ?? [])
      : [];
  if (keep === "named" && !calls.length) return say(problem, "Name at least one callsign.");
  const work = beginWork();
  /** @type {Outcome[]} */
  const outcomes = [];
  const failures = [];
  show("work");
  for (const [i, { name, file }] of files.entries()) {
    work.stage(`Importing ${name}`, "Cancelling keeps the spots that are already stored.");
    if (files.length > 1) work.progress(i, files.length, `File ${i + 1} of ${files.length}`);
    const ownCall = onlyLogs ? field(form, "own_call").value.trim() : "";
    const query = { name, calls: calls.join(), all: keep === "all" ? 1 : "", own_call: ownCall };
    try {
      outcomes.push(
        await request("POST", "spots/imports", { query, body: file, signal: work.signal, timeoutMs: BULK_TIMEOUT_MS }),
      );
    } catch (error) {
      failures.push(isAbort(error) ? "Cancelled. The spots stored until then stay." : describe(error));
      if (isAbort(error)) break;
    }
  }
  if (!outcomes.length) {
    say(problem, [...new Set(failures)].join(" "));
    return show("archive");
  }
  renderOutcome(outcomes, failures, calls);
  show("archived");
}

field(form, "calls").oninput = () => {
  field(form, "keep").value = "named";
};
