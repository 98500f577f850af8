// What the server keeps for an OwnTracks phone: its friends and its encryption secret.

import { get, request } from "../api.js";
import { config } from "../config.js";
import { toast } from "../dialogs.js";
import { field, h } from "../dom.js";
import { deviceLabel } from "../format.js";
import { askInDialog, choice, textField } from "../forms.js";

/** @typedef {import("../types.js").DeviceName} DeviceName */

/** @param {DeviceName} name */
const path = ({ user, device }) => `${user}/${device}`;

/**
 * Offers every other visible device, and keeps on offer a friend who is not visible now.
 * @param {string[]} visible
 * @param {string[]} friends
 */
function friendChoices(visible, friends) {
  const offered = [...new Set([...visible, ...friends])].map((value) =>
    choice(
      value.replace("/", " / "),
      { name: "friend", value, checked: friends.includes(value) },
      visible.includes(value) ? "" : "Not shown: it does not exist, or is not shared with you.",
    ),
  );
  const rule = config.accounts
    ? "With none ticked, it shows your other devices and those shared with you. A phone with a write-only token sees no one."
    : "With none ticked, it shows no one.";
  return [
    h("fieldset", { class: "choices" }, h("legend", {}, "Friends that the app shows"), ...offered),
    h("p", { class: "hint" }, offered.length ? rule : "There is no other device to show yet."),
  ];
}

/** @param {DeviceName} target */
export async function editOwnTracks(target) {
  const query = { user: target.user, device: target.device };
  /** @type {[{has_secret: boolean, friends: string[]}, DeviceName[]]} */
  const [settings, devices] = await Promise.all([get("owntracks/settings", query), get("devices")]);
  const others = devices.map(path).filter((other) => other !== path(target));
  const placeholder = settings.has_secret ? "One is set; type to replace it" : "None";
  const content = [
    ...friendChoices(others, settings.friends),
    textField("Encryption secret", { name: "secret", placeholder }),
    h("p", { class: "hint" }, "The same as the encryption key in the app. It is never shown again."),
    settings.has_secret && choice("Remove the secret", { name: "remove" }),
  ];
  await askInDialog(`OwnTracks on ${deviceLabel(target)}`, content, "Save", async (form) => {
    const data = new FormData(form);
    const secret = field(form, "secret").value || (data.has("remove") ? "" : undefined);
    await request("PUT", "owntracks/settings", { query, body: { friends: data.getAll("friend"), secret } });
    toast(`Saved. It applies from the next message of ${deviceLabel(target)}.`);
  });
}
