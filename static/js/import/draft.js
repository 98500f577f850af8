// An import that is not confirmed yet, and what follows from the user's choices.

import { zone } from "../format.js";

/** @typedef {import("../types.js").ReadOptions} ReadOptions */
/** @typedef {import("../types.js").Report} Report */
/**
 * One day of one device in a file. `device` is an id among the report's devices, or "" if it lists none.
 * @typedef {{day: string, device: string, points: number, first: number, last: number, meters: number,
 *   lines: number[][][]}} Day
 */
/**
 * What wasm/preview found in a file. `first`, `last` and `meters` sum up its days.
 * @typedef {{index: number, name: string, report: Report, days: Day[], error?: string,
 *   first?: number, last?: number, meters?: number,
 *   question?: import("../types.js").Question}} Scanned
 */

export class Draft {
  /** @type {Scanned[]} */
  scanned = [];
  /** @type {Set<number>} by index */
  filesLeftOut = new Set();
  /** @type {Set<string>} */
  daysLeftOut = new Set();
  /** @type {ReadOptions} The chosen device's. */
  remembered = {};
  /** @type {ReadOptions} The user's, which win. */
  answers = {};
  /** @type {ReadOptions} Those that `scanned` was made with. */
  scannedWith = {};
  /** @type {import("../types.js").Job[]} Those that have ended. */
  jobs = [];
  now = Date.now();

  /** @param {import("./parser.js").Chosen[]} files */
  constructor(files) {
    this.files = files;
  }

  /** @returns {ReadOptions} without empty values, and with its keys in order */
  get options() {
    const entries = Object.entries({ ...this.remembered, ...this.answers });
    return Object.fromEntries(entries.filter(([, value]) => value).sort());
  }

  /** Whether the options have changed since the files were read. */
  get stale() {
    return JSON.stringify(this.options) !== JSON.stringify(this.scannedWith);
  }

  /** A preview.Request. */
  get request() {
    return { options: this.options, now: this.now, zone, left_out: [...this.daysLeftOut].sort() };
  }

  get keptFiles() {
    return this.scanned.filter(({ index, error }) => !error && !this.filesLeftOut.has(index));
  }

  get keptDays() {
    return this.keptFiles.flatMap(({ days }) => days).filter(({ day }) => !this.daysLeftOut.has(day));
  }

  get points() {
    return this.keptDays.reduce((sum, { points }) => sum + points, 0);
  }

  /** The kept files, less those whose every day is left out. */
  get sentFiles() {
    return this.keptFiles.filter(({ days }) => !days.length || days.some(({ day }) => !this.daysLeftOut.has(day)));
  }

  /**
   * The report that is kept with the import. A reason or a notice may quote a
   * row, so a file that has a day left out gives its counts alone.
   */
  get sentReport() {
    return mergeReports(
      this.sentFiles.map(({ name, report, days }) => {
        const kept = days.filter(({ day }) => !this.daysLeftOut.has(day));
        if (kept.length === days.length) return report;
        const counts = { points: kept.reduce((sum, { points }) => sum + points, 0), skipped: report.skipped };
        return { ...counts, files: [{ name, format: report.files?.[0]?.format ?? "", ...counts }] };
      }),
    );
  }
}

/**
 * @param {Report[]} reports
 * @returns {Required<Report>}
 */
export const mergeReports = (reports) => ({
  points: reports.reduce((sum, { points }) => sum + points, 0),
  skipped: reports.reduce((sum, { skipped }) => sum + skipped, 0),
  files: reports.flatMap(({ files }) => files ?? []),
  skips: reports.flatMap(({ skips }) => skips ?? []),
  notices: reports.flatMap(({ notices }) => notices ?? []),
  devices: reports.flatMap(({ devices }) => devices ?? []),
  places: reports.flatMap(({ places }) => places ?? []),
});
