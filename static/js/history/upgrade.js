// The progress of deriving history again after an upgrade.

import { get } from "../api.js";
import { byId } from "../dom.js";
import * as format from "../format.js";
import { batched } from "../timing.js";
import { announceChange } from "./views.js";

const POLL_MS = 2000;

// A lost connection is shown elsewhere, and the page loads again when it is back.
const renderSoon = batched(POLL_MS, () => renderUpgrade().catch(() => {}));

export async function renderUpgrade() {
  /** @type {(import("../types.js").DeviceName & {done: number})[]} */
  const devices = await get("timeline/upgrade");
  const wasRunning = !byId("upgrade").hidden;
  byId("upgrade").hidden = !devices.length;
  if (!devices.length) {
    if (wasRunning) announceChange();
    return;
  }
  const done = devices.reduce((sum, device) => sum + device.done, 0) / devices.length;
  byId("upgrade-progress", HTMLProgressElement).value = done;
  byId("upgrade-text").textContent = `${devices.map(format.deviceLabel).join(", ")}: ${Math.floor(100 * done)}%`;
  renderSoon();
}
