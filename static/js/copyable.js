import { h } from "./dom.js";

const CONFIRM_MS = 2000;

/**
 * Returns a text with a button that copies it.
 * @param {string} name what the text is
 * @param {string} text
 */
export function copyable(name, text) {
  const code = h("code", {}, text);
  const attributes = { type: "button", class: "small", "aria-label": `Copy ${name}`, click: copy };
  const button = h("button", attributes, "Copy");

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A page on plain HTTP, as on a home network, has no clipboard. If this fails too, the text stays selected.
      getSelection()?.selectAllChildren(code);
      if (!document.execCommand("copy")) return;
    }
    button.textContent = "Copied";
    setTimeout(() => button.replaceChildren("Copy"), CONFIRM_MS);
  }

  return h("div", { class: "copyable" }, code, button);
}
