// Gives a log back with the places from the track.

import { apiUrl } from "../api.js";
import { describe } from "../dialogs.js";
import { byId, h, say } from "../dom.js";
import { count, number } from "../format.js";

const picker = byId("log-file", HTMLInputElement);
const outcome = byId("log-outcome");

/**
 * It does not go through api.js, which reads an answer as text: a log's bytes must come back as they are.
 * @param {File} file
 */
async function locate(file) {
  const split = byId("log-split", HTMLInputElement).checked;
  const response = await fetch(apiUrl("qsos/locate", { split: split ? 1 : "" }), {
    method: "POST",
    headers: { "Content-Type": "application/octet-stream" },
    body: file,
  });
  if (!response.ok) throw new Error((await response.json()).error);
  const located = Number(response.headers.get("Contacts-Located"));
  const leftAlone = Number(response.headers.get("Contacts-Left-Alone"));
  if (!located)
    throw new Error(`the track places none of its ${count(leftAlone, "contact")}. Import the track of that time first`);
  const download = `${file.name.replace(/\.\w+$/, "")}-located.${split ? "zip" : "adi"}`;
  const link = h("a", { href: URL.createObjectURL(await response.blob()), download }, download);
  outcome.replaceChildren(`${count(located, "contact")} located, ${number(leftAlone)} left alone: `, link);
  link.click();
}

byId("locate-log").onclick = () => picker.click();
picker.onchange = async () => {
  const [file] = picker.files ?? [];
  if (!file) return;
  URL.revokeObjectURL(outcome.querySelector("a")?.href ?? "");
  say(byId("log-error"), "");
  say(outcome, `Locating ${file.name}…`);
  try {
    await locate(file);
  } catch (error) {
    say(outcome, "");
    say(byId("log-error"), describe(error));
  }
  picker.value = "";
};
