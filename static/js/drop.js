// Takes files and folders that are dropped anywhere on a page.

import { showError } from "./dialogs.js";
import { number } from "./format.js";

/** @typedef {import("./import/parser.js").Chosen} Chosen */

// A logger's card holds a thousand at most.
const MAX_FILES = 5000;

/** @param {Chosen[]} files */
export function checked(files) {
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

/**
 * A form's own file field keeps the drops that land on it.
 * @param {DragEvent} event
 */
const isForUs = ({ dataTransfer, target }) =>
  dataTransfer?.types.includes("Files") && !(target instanceof HTMLInputElement && target.type === "file");

/** @param {(files: Chosen[]) => Promise<void>} take */
export function onDrop(take) {
  const { classList } = document.body;
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer || !isForUs(event)) return;
    event.preventDefault();
    classList.add("dragging");
  });
  addEventListener("dragleave", (event) => event.relatedTarget || classList.remove("dragging"));
  addEventListener("drop", (event) => {
    if (!event.dataTransfer || !isForUs(event)) return;
    event.preventDefault();
    classList.remove("dragging");
    dropped(event.dataTransfer).then(checked).then(take).catch(showError);
  });
}
