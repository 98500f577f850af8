// What the buttons of past imports need beyond their attributes.

import { defineHook } from "../actions.js";
import { openDialog, toast } from "../dialogs.js";
import { h } from "../dom.js";
import { count, deviceLabel, momentSpan, number } from "../format.js";
import { baseName, noticeNotes, skipTable } from "./report.js";

/** @param {(id: string | undefined) => unknown} listener takes the id of an import that was removed or moved */
export function onUndoOrMove(listener) {
  defineHook("undo-import", {
    after({ removed, kept }, button) {
      toast(`Removed ${count(removed, "point")}.${kept ? ` Kept ${number(kept)} that also came another way.` : ""}`);
      listener(button.closest("li")?.dataset.key);
    },
  });
  defineHook("move-import", {
    after(job) {
      toast(`Moved ${job.name} to ${deviceLabel(job)}.`);
      listener(job.id);
    },
  });
}

defineHook("import-report", {
  after(/** @type {import("../types.js").Job} */ job, button) {
    const report = job.report ?? { points: 0, skipped: 0 };
    const files = (report.files ?? []).map(({ name, points }) =>
      h("li", { class: "titled" }, baseName(name), h("span", { class: "hint" }, count(points, "point"))),
    );
    const content = [
      h("p", {}, button.closest("li")?.querySelector(".outcome")?.textContent),
      job.from && job.to && h("p", { class: "hint" }, momentSpan(job.from, job.to)),
      ...noticeNotes(report),
      files.length > 0 && h("ul", { class: "checklist" }, ...files),
      report.skipped > 0 && skipTable(report),
    ];
    openDialog(job.name, content, [h("button", { autofocus: true }, "Close")]);
  },
});
