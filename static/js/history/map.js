// The History page's map, and its one popup.

import { byId } from "../dom.js";
import { library, openMap } from "../map/map.js";
import { onSelect } from "../selection.js";
import { addMarks } from "./marks.js";

/** Resolves to the map, or to null where there is none. */
export const ready = openMap().then((map) => {
  if (!map) return null;
  byId("map").append(byId("look"), byId("ask-here"));
  addMarks(map);
  return map;
});

/** @type {import("maplibre-gl").Popup | undefined} */
let popup;

export const hasPopup = () => Boolean(popup?.isOpen());
export const closePopup = () => popup?.remove();

/**
 * @param {import("../map/map.js").MapView} map
 * @param {{lat: number, lon: number}} at
 * @param {HTMLElement} content
 */
export async function openPopup(map, { lat, lon }, content) {
  const { Popup } = await library();
  closePopup();
  popup = new Popup({ closeButton: false, closeOnClick: false, focusAfterOpen: false, maxWidth: "300px" });
  popup.setLngLat([lon, lat]).setDOMContent(content).addTo(map);
}

onSelect(closePopup);
addEventListener("keydown", ({ key }) => key === "Escape" && closePopup());
