// An import that is not confirmed yet, and what follows from the user's choices.

import { checked } from "../drop.js";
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
  /** @type {Set<string>} by id */
  devicesLeftOut = new Set();
  /** @type {Map<string, string>} The names that the user gave to devices in the files, by id. */
  deviceNames = new Map();
  /** @type {ReadOptions} The chosen device's. */
  remembered = {};
  /** @type {ReadOptions} The user's, which win. */
  answers = {};
  /** The `inputs` that `scanned` was made from. */
  scannedFrom = "";
  /** @type {import("../types.js").Job | null} Set once the draft is imported. */
  job = null;
  /** @type {import("./parser.js").Chosen[]} */
  files = [];
  now = Date.now();

  /** @param {import("./parser.js").Chosen[]} files */
  add(files) {
    this.files = checked(joinFiles(this.files, files));
  }

  /** @returns {ReadOptions} without empty values, and with its keys in order */
  get options() {
    const entries = Object.entries({ ...this.remembered, ...this.answers });
    return Object.fromEntries(entries.filter(([, value]) => value).sort());
  }

  /** All that reading the files depends on. */
  get inputs() {
    return JSON.stringify([this.options, this.files.length]);
  }

  get stale() {
    return this.inputs !== this.scannedFrom;
  }

  /** A preview.Request. */
  get request() {
    const leftOut = [...this.devicesLeftOut].map((id) => [id, ""]);
    const devices = { ...this.sentDevices, ...Object.fromEntries(leftOut) };
    return { options: this.options, now: this.now, zone, left_out: [...this.daysLeftOut].sort(), devices };
  }

  get questions() {
    return this.scanned.flatMap(({ question }) => question ?? []);
  }

  /** @param {Day} day */
  keeps = ({ day, device }) => !this.daysLeftOut.has(day) && !this.devicesLeftOut.has(device);

  /** @returns {import("../types.js").DeviceChoices} the names of the devices that have points to import */
  get sentDevices() {
    const kept = new Set(this.keptDays.map(({ device }) => device));
    return Object.fromEntries([...this.deviceNames].filter(([id, name]) => name && kept.has(id)));
  }

  get keptFiles() {
    return this.scanned.filter(({ index, error }) => !error && !this.filesLeftOut.has(index));
  }

  get keptDays() {
    return this.keptFiles.flatMap(({ days }) => days).filter(this.keeps);
  }

  get points() {
    return this.keptDays.reduce((sum, { points }) => sum + points, 0);
  }

  /** The kept files, less those whose every day is left out. */
  get sentFiles() {
    return this.keptFiles.filter(({ days }) => !days.length || days.some(this.keeps));
  }

  /**
   * The report that is kept with the import. A reason or a notice may quote a
   * row, so a file that has a day or a device left out gives its counts alone.
   */
  get sentReport() {
    return mergeReports(
      this.sentFiles.map(({ name, report, days }) => {
        const kept = days.filter(this.keeps);
        if (kept.length === days.length) return report;
        const counts = { points: kept.reduce((sum, { points }) => sum + points, 0), skipped: report.skipped };
        return {
          ...counts,
          places: report.places,
          files: [{ name, format: report.files?.[0]?.format ?? "", ...counts }],
        };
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

/**
 * Returns the earlier files, followed by those of the new ones that are not among them.
 * @param {import("./parser.js").Chosen[]} earlier
 * @param {import("./parser.js").Chosen[]} added
 */
export function joinFiles(earlier, added) {
  const known = new Set(earlier.map(identity));
  return [...earlier, ...added.filter((chosen) => !known.has(identity(chosen)))];
}

/** @param {import("./parser.js").Chosen} chosen */
export const identity = ({ name, file }) => `${name} ${file.size} ${file.lastModified}`;
