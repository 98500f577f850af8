// Takes files from the pickers, from a drop on this page, and from a drop on another.

import { showError } from "../dialogs.js";
import { byId } from "../dom.js";
import { checked, onDrop } from "../drop.js";
import { takeHandedOver } from "./handover.js";

/** @typedef {import("./parser.js").Chosen} Chosen */

/** @param {(files: Chosen[]) => Promise<void>} take */
export function onFiles(take) {
  for (const id of ["files", "folder"]) {
    const input = byId(id, HTMLInputElement);
    byId(`choose-${id}`).onclick = () => input.click();
    input.onchange = () => {
      const files = [...(input.files ?? [])].map((file) => ({ name: file.webkitRelativePath || file.name, file }));
      Promise.resolve(files).then(checked).then(take).catch(showError);
      input.value = "";
    };
  }
  byId("add-files").onclick = () => byId("files").click();
  onDrop(take);
  takeHandedOver()
    .then((files) => files && take(files))
    .catch(showError);
}
