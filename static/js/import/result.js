// Shows how an import ended.

import { link } from "../api.js";
import { config } from "../config.js";
import { dayOf } from "../days.js";
import { byId, fill, h } from "../dom.js";
import { count, deviceLabel, number } from "../format.js";
import { deviceParams } from "../selection.js";
import { noticeNotes } from "./report.js";

/**
 * @param {import("../types.js").Job} job
 * @param {import("./draft.js").Scanned[]} scanned
 */
export function renderResult(job, scanned) {
  const stores = [job, ...(job.other_devices ?? [])].filter(({ added, known }) => added + known > 0);
  const added = stores.reduce((sum, store) => sum + store.added, 0);
  const known = stores.reduce((sum, store) => sum + store.known, 0);
  const labels = stores.map(({ device }) => deviceLabel({ user: job.user, device }));
  const devices = new Intl.ListFormat("en-GB").format(new Set(labels));
  const nothing = known ? "Nothing new: every point was already known" : "No points were imported";
  byId("result-title").textContent = added ? `Added ${count(added, "new point")} to ${devices}` : nothing;
  byId("result-added").textContent = number(added);
  byId("result-known").textContent = number(known);
  byId("result-skipped").textContent = number(job.skipped);

  // Without a preview, this is the first word on the files that were refused.
  const refused = config.built ? [] : scanned.filter(({ error }) => error);
  const files = refused.map(({ name, error }) => ({ name, error, format: "", points: 0, skipped: 0 }));
  fill(byId("result-notes"), [
    ...(stores.length > 1
      ? stores.map(({ added }, i) => h("p", { class: "hint" }, `${labels[i]}: ${count(added, "new point")}`))
      : []),
    ...noticeNotes({ points: 0, skipped: 0, files }),
    ...(job.report ? noticeNotes(job.report) : []),
  ]);
  const anchor = byId("result-link", HTMLAnchorElement);
  anchor.hidden = !job.from;
  if (job.from && job.to)
    anchor.href = link("/history", { ...deviceParams(job), from: dayOf(job.from), to: dayOf(job.to) });
}
