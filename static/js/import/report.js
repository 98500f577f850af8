// The parts of a report, for the preview and for past imports.

import { h } from "../dom.js";
import { count, number, sentence } from "../format.js";

const SKIPS_AT_ONCE = 100;
const NAMES_SHOWN = 3;
// An import's name has at most 255 bytes, with the ending of its download.
const MAX_NAME_BYTES = 200;

/** @param {string} path */
export const baseName = (path) => path.slice(path.lastIndexOf("/") + 1);

/** @param {string[]} paths */
export function fileNames(paths) {
  const more = paths.length - NAMES_SHOWN;
  return paths.slice(0, NAMES_SHOWN).map(baseName).join(", ") + (more > 0 ? ` and ${number(more)} more` : "");
}

/**
 * Names an import after the files and folders that were dropped.
 * @param {{name: string}[]} files
 */
export function droppedNames(files) {
  const names = [...new Set(files.map(({ name }) => name.split("/")[0]))];
  const all = fileNames(names);
  const { read } = new TextEncoder().encodeInto(all, new Uint8Array(MAX_NAME_BYTES));
  return read < all.length ? `${all.slice(0, read)}…` : all;
}

/**
 * Returns a note for each kind of notice, however many files have it.
 * @param {import("../types.js").Report} report
 * @param {(code: string) => import("../dom.js").Child} remedy a control to put in the note
 */
export function noticeNotes({ notices, files }, remedy = () => null) {
  /** @type {Map<string, import("../types.js").Notice[]>} */
  const kinds = new Map();
  for (const notice of notices ?? []) kinds.set(notice.code, [...(kinds.get(notice.code) ?? []), notice]);
  // One notice already lists the members of an archive that are no tracks.
  for (const { name, error, not_track } of files ?? []) {
    if (error && !not_track) kinds.set(error, [...(kinds.get(error) ?? []), { file: name, code: "", text: error }]);
  }
  return [...kinds].map(([code, same]) =>
    h(
      "div",
      { class: code === "cut_short" ? "note" : "note warn" },
      h("strong", {}, fileNames(same.map(({ file }) => file))),
      h("p", {}, sentence(same[0].text)),
      remedy(code),
    ),
  );
}

/**
 * Lists skipped rows with file, line and reason, a hundred at a time.
 * @param {import("../types.js").Report} report
 */
export function skipTable(report) {
  const skips = report.skips ?? [];
  const body = h("tbody");
  const more = h("button", { type: "button", class: "quiet", click: extend }, "Show more");
  function extend() {
    for (const { file, line, reason } of skips.slice(body.rows.length, body.rows.length + SKIPS_AT_ONCE)) {
      const cells = [h("td", { title: file }, baseName(file)), h("td", { class: "number" }, line ? String(line) : "")];
      body.append(h("tr", {}, ...cells, h("td", {}, sentence(reason))));
    }
    more.hidden = body.rows.length === skips.length;
  }
  extend();
  const head = h("tr", {}, h("th", {}, "File"), h("th", { class: "number" }, "Line"), h("th", {}, "Reason"));
  const unlisted = report.skipped - skips.length;
  return h(
    "div",
    { class: "skips" },
    skips.length > 0 && h("table", {}, h("thead", {}, head), body),
    more,
    unlisted > 0 && h("p", { class: "hint" }, `Not listed: ${count(unlisted, "skipped row")}.`),
  );
}
