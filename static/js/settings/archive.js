// Says what a personal archive brought.

import { defineHook } from "../actions.js";
import { openDialog } from "../dialogs.js";
import { h } from "../dom.js";
import { count, sentence } from "../format.js";

defineHook("archive", {
  after(/** @type {{imports: unknown[], devices: number, messages: number, notices: string[]}} */ brought) {
    const { imports, devices, messages, notices } = brought;
    const andMessages = messages ? ` and ${count(messages, "message")}` : "";
    const progress = h("a", { href: "/import" }, "Past imports");
    const content = [
      h("p", {}, `It brought ${count(devices, "device")}${andMessages}.`),
      imports.length > 0 && h("p", {}, "The positions are being imported. Follow them under ", progress, "."),
      ...notices.map((notice) => h("p", { class: "note warn" }, sentence(notice))),
    ];
    openDialog("The archive was read", content, [h("button", { autofocus: true }, "Close")]);
  },
});
