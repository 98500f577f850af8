// Which step of an import the panel shows, and the progress of long work.

import { byId } from "../dom.js";
import { bytes } from "../format.js";

/** @typedef {"choose" | "work" | "preview" | "result" | "archive" | "archived"} Step */
/**
 * @typedef {object} Work
 * @property {AbortSignal} signal aborts on Cancel, and when other work begins
 * @property {(title: string, detail?: string) => void} stage
 * @property {(done: number, total: number, detail?: string) => void} progress in bytes
 */

let controller = new AbortController();

/** @param {Step[]} steps */
export function show(...steps) {
  for (const step of /** @type {const} */ (["choose", "work", "preview", "result", "archive", "archived"])) {
    byId(`step-${step}`).hidden = !steps.includes(step);
  }
  byId("panel").dataset.step = steps.join(" ");
  const focus = document.activeElement;
  if (focus === document.body || focus?.closest("[hidden]")) byId(`step-${steps[0]}`).focus();
}

export const cancelWork = () => controller.abort();

/** @returns {Work} */
export function beginWork() {
  cancelWork();
  controller = new AbortController();
  const bar = byId("work-progress", HTMLProgressElement);
  return {
    signal: controller.signal,
    stage(title, detail = "") {
      byId("work-title").textContent = title;
      byId("work-detail").textContent = detail;
      bar.removeAttribute("value");
    },
    progress(done, total, detail = `${bytes(Math.min(done, total))} of ${bytes(total)}`) {
      bar.value = total ? done / total : 0;
      byId("work-detail").textContent = detail;
    },
  };
}
