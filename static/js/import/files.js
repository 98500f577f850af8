// Takes files from the pickers, and from a drop anywhere on the page.

import { showError } from "../dialogs.js";
import { byId } from "../dom.js";
import { number } from "../format.js";

/** @typedef {import("./parser.js").Chosen} Chosen */

// A logger's card holds a thousand at most.
const MAX_FILES = 5000;

/** @param {Chosen[]} files */
function checked(files) {
  if (files.length > MAX_FILES) throw new Error(`One import takes at most ${number(MAX_FILES)} files`);
  return files;
}

/**
 * @param {FileSystemEntry} entry
 * @param {Chosen[]} files
 */
async function gather(entry, files) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) =>
      /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject),
    );
    checked(files).push({ name: entry.fullPath.slice(1), file });
    return;
  }
  // A card's own system folders are often closed to the user.
  if (/^([.$]|System Volume Information$)/.test(entry.name)) return;
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (!batch.length) return;
    for (const child of batch) await gather(child, files);
  }
}

/** @param {DataTransfer} transfer */
async function dropped(transfer) {
  // The items are gone after the first await.
  const items = [...transfer.items].map((item) => item.webkitGetAsEntry() ?? item.getAsFile());
  /** @type {Chosen[]} */
  const files = [];
  for (const item of items) {
    if (item instanceof File) files.push({ name: item.name, file: item });
    else if (item) await gather(item, files);
  }
  return files;
}

/** @param {(files: Chosen[]) => Promise<void>} take */
export function onFiles(take) {
  /** @param {Chosen[] | Promise<Chosen[]>} files */
  const hand = (files) => Promise.resolve(files).then(checked).then(take).catch(showError);
  for (const id of ["files", "folder"]) {
    const input = byId(id, HTMLInputElement);
    byId(`choose-${id}`).onclick = () => input.click();
    input.onchange = () => {
      hand([...(input.files ?? [])].map((file) => ({ name: file.webkitRelativePath || file.name, file })));
      input.value = "";
    };
  }
  const { classList } = document.body;
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    classList.add("dragging");
  });
  addEventListener("dragleave", (event) => event.relatedTarget || classList.remove("dragging"));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    classList.remove("dragging");
    hand(dropped(event.dataTransfer));
  });
}
