// One gap: time in which a device got elsewhere without a record.

import { guarded } from "../dialogs.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { boundsOf } from "../map/geometry.js";
import { greatCircle } from "../radio/globe.js";
import { offerStayInGap } from "./add-stay.js";
import { renderCorrections } from "./corrections.js";
import { elapsed } from "./figures.js";
import { devicesOf, isWritable } from "./range.js";
import { findRow, rowQuery } from "./rows.js";
import { drawTrack } from "./track.js";
import { showRow } from "./views.js";

/**
 * @param {import("./range.js").Range} range
 * @param {AbortSignal} signal
 */
export async function renderGap(range, signal) {
  const gap = await findRow(range, "gap", signal);
  signal.throwIfAborted();
  showRow("gap", gap, [
    ["Duration", gap && elapsed(gap.duration_s)],
    ["Straight line", gap && format.distance(gap.distance_m)],
  ]);
  if (!gap) return drawTrack(null, signal);
  byId("add-stay-in-gap").hidden = !isWritable(gap) || gap.duration_s === 0;
  byId("add-stay-in-gap").onclick = guarded(() => offerStayInGap(gap));

  const bounds = boundsOf(greatCircle(gap.from, gap.to));
  const scene = { query: rowQuery(gap), devices: devicesOf(gap), bounds, focus: gap.start };
  await Promise.all([
    drawTrack({ ...scene, rows: [gap], gapsFromRows: true, hasGaps: true }, signal),
    renderCorrections(gap, signal),
  ]);
}
