import { get, request } from "../../api.js";
import { config } from "../../config.js";
import { guarded, showError, toast } from "../../dialogs.js";
import { byId, h } from "../../dom.js";
import { ago, number, sentence } from "../../format.js";
import { row } from "../row.js";
import { showRows } from "./form.js";

/**
 * @typedef {{name: "cty" | "skimmers", source: "download" | "path" | "upload" | "system" | "none", origin: string,
 *   updated: string | null, entries: number, error: string}} StationFile
 */

// The server allows each of the two downloads a minute.
const TRANSFER_TIMEOUT_MS = 150_000;

const TITLES = { cty: "Country file", skimmers: "Skimmer list" };
const SOURCES = { download: "Downloaded", path: "Read from disk", upload: "Uploaded", system: "The system's copy" };
const WITHOUT = {
  cty: "Calls are not placed by their prefix until a cty.dat is downloaded or uploaded.",
  skimmers: "Skimmers are placed only roughly until the RBN's node list is downloaded or uploaded.",
};

/** @param {StationFile["name"]} name */
async function chooseUpload(name) {
  const input = byId("station-upload", HTMLInputElement);
  input.onchange = () => {
    const [body] = input.files ?? [];
    input.value = "";
    if (!body) return;
    request("PUT", `stations/${name}`, { body, timeoutMs: TRANSFER_TIMEOUT_MS })
      .then(render)
      .then(() => toast(`${body.name} is now the ${TITLES[name].toLowerCase()}.`), showError);
  };
  input.click();
}

/** @param {StationFile} file */
function fileRow({ name, source, origin, updated, entries, error }) {
  const [state, tone] = source === "none" ? ["Missing", "warn"] : [SOURCES[source], "good"];
  const facts = [`${number(entries)} entries`, updated && `updated ${ago(updated)}`, origin];
  return row(
    TITLES[name],
    [
      h("p", { class: "titled" }, h("strong", {}, TITLES[name]), h("span", { class: `state ${tone}` }, state)),
      h("p", { class: "hint" }, source === "none" ? WITHOUT[name] : facts.filter(Boolean).join(" · ")),
      error && h("p", { class: "hint bad" }, sentence(error)),
    ],
    { Upload: config.admin && source !== "path" && (() => chooseUpload(name)) },
  );
}

/** @param {StationFile[]} files */
const render = (files) => showRows("station-list", files.map(fileRow));

export const loadStationFiles = async () => render(await get("stations"));

if (config.admin) {
  byId("station-refresh").onclick = guarded(async () =>
    render(await request("POST", "stations/refresh", { timeoutMs: TRANSFER_TIMEOUT_MS })),
  );
}
