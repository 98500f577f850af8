// The bands' colours. Choosing one narrows the page to it.

import { byId, fill, h } from "../dom.js";
import { select, selected } from "../selection.js";
import { BAND_COLORS, bandLabel } from "../spots.js";

/** @typedef {import("./records.js").PlacedSpot} PlacedSpot */

/** @param {PlacedSpot} report */
export const onChosenBand = ({ spot }) => !selected("band") || spot.band === selected("band");

let drawn = "";

/** @param {PlacedSpot[]} spots on every band */
export function renderLegend(spots) {
  const chosen = selected("band");
  const present = new Set([chosen, ...spots.map(({ spot }) => spot.band ?? "")]);
  const bands = [...new Set(["", ...Object.keys(BAND_COLORS), ...present])].filter(
    (band) => !band || present.has(band),
  );
  byId("map-key").hidden = !chosen && spots.length === 0;
  // A button that is replaced under the pointer loses its click.
  if (drawn === String([chosen, bands])) return;
  drawn = String([chosen, bands]);
  fill(
    byId("legend"),
    bands.map((band) => {
      const click = () => select({ band: band === chosen ? "" : band });
      const attributes = { "aria-pressed": String(band === chosen), "data-key": `band:${band}`, click };
      return h("button", attributes, band ? bandLabel(band) : "All bands");
    }),
  );
}
