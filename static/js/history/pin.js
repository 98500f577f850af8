// A pin that the viewer moves on the map, with a circle to resize if it has a radius.

import { h } from "../dom.js";
import { beside, ring } from "../map/geometry.js";
import { library, release } from "../map/map.js";
import { color, themed } from "../map/style.js";
import { kilometers } from "../radio/globe.js";
import { ready } from "./map.js";

/** @typedef {{lat: number, lon: number}} Point */
/** @typedef {Point & {radius_m: number}} Circle */
/** @typedef {Point & {radius_m?: number}} Pin */

// In metres, as the server has them for a place.
export const MIN_RADIUS = 10;
export const DEFAULT_RADIUS = 150;
export const MAX_RADIUS = 50_000;

/** @type {{pin: Pin, onMove: (pin: Pin) => void} | null} */
let shown = null;

/**
 * Rounds a radius to two digits, within its limits.
 * @param {number} meters
 */
export const tidyRadius = (meters) => Number(Math.max(MIN_RADIUS, Math.min(meters, MAX_RADIUS)).toPrecision(2));

/**
 * Writes a circle as the URL holds it.
 * @param {Circle} circle
 */
export const spotParam = ({ lat, lon, radius_m }) => `${lat.toFixed(6)},${lon.toFixed(6)},${radius_m}`;

/** @type {(at: import("maplibre-gl").LngLat) => Point} */
export const pointOf = ({ lat, lng }) => ({ lat, lon: beside(lng, 0) });

/**
 * Moves the pin, and reports whether there is one.
 * @param {Partial<Circle>} change
 */
export function movePin(change) {
  release();
  shown?.onMove({ ...shown.pin, ...change });
  return Boolean(shown);
}

export const hasPin = () => Boolean(shown);

const parts = ready.then(async (map) => {
  if (!map) return null;
  const { Marker } = await library();
  map.addSource("pin", { type: "geojson", data: { type: "Polygon", coordinates: [] } });
  themed(map, () => [
    { id: "pin-fill", type: "fill", source: "pin", paint: { "fill-color": color("text"), "fill-opacity": 0.08 } },
    { id: "pin-edge", type: "line", source: "pin", paint: { "line-color": color("text"), "line-width": 2 } },
  ]);
  /** @type {(name: string, title: string) => import("maplibre-gl").Marker} */
  const handle = (name, title) => {
    const element = h("div", { class: name, role: "img", "aria-label": title, title });
    return new Marker({ element, draggable: true });
  };
  const centre = handle("pin", "Drag to move");
  const edge = handle("pin-edge", "Drag to resize");
  centre.on("drag", () => movePin(pointOf(centre.getLngLat())));
  edge.on("drag", () => {
    if (shown) movePin({ radius_m: tidyRadius(1000 * kilometers(shown.pin, pointOf(edge.getLngLat()))) });
  });
  return { map, centre, edge };
});

async function draw() {
  const drawing = await parts;
  if (!drawing) return;
  const { map, centre, edge } = drawing;
  const pin = shown?.pin;
  const outline = pin?.radius_m ? ring(pin, pin.radius_m) : undefined;
  const source = /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource("pin"));
  source.setData({ type: "Polygon", coordinates: outline ? [outline] : [] });

  /** @type {(marker: import("maplibre-gl").Marker, at: number[] | undefined) => void} */
  function place(marker, at) {
    if (!at) return void marker.remove();
    marker.setLngLat([at[0], at[1]]);
    if (!marker.getElement().isConnected) marker.addTo(map);
  }
  place(centre, pin && [pin.lon, pin.lat]);
  place(edge, outline?.[0]);
}

/**
 * @param {Pin} pin
 * @param {(pin: Pin) => void} onMove hears where the viewer wants it, and shows it again there
 */
export function showPin(pin, onMove) {
  shown = { pin, onMove };
  draw();
}

export function hidePin() {
  shown = null;
  draw();
}
