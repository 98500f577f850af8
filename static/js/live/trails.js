// Draws each device's marker and trail, and keeps them in view until the viewer moves the map.

import { h } from "../dom.js";
import { beside, boundsOf } from "../map/geometry.js";
import { fit, library, openMap, showPicture } from "../map/map.js";
import { themed, trackLayers } from "../map/style.js";
import { deviceParams, select, selectedDeviceKey } from "../selection.js";
import { batched } from "../timing.js";

/** @typedef {import("./devices.js").Tracked} Tracked */

// No line is drawn across a longer silence.
const GAP_SECONDS = 15 * 60;

/** @type {Map<string, Tracked>} */
let devices = new Map();
/** @type {Map<string, import("maplibre-gl").Marker>} */
const markers = new Map();
/** @type {"frame" | "follow" | "free"} */
let camera = "frame";

export const ready = openMap().then(async (map) => {
  if (!map) return null;
  map.addSource("trails", { type: "geojson", data: { type: "MultiLineString", coordinates: [] } });
  themed(map, () => trackLayers("trails"));
  map.on("movestart", (event) => {
    if (event.originalEvent) camera = "free";
  });
  return { map, maplibre: await library() };
});

export const hasTrails = () => devices.size > 0;
export const movedByViewer = () => camera === "free";

/** Brings the selected device, or all of them, into view at the next drawing. */
export function frame() {
  camera = "frame";
}

/** @param {Tracked} tracked */
function lines({ trail }) {
  /** @type {number[][][]} */
  const parts = [];
  let east = trail[0]?.lon;
  trail.forEach(({ tst, lon, lat }, i) => {
    if (i === 0 || tst - trail[i - 1].tst > GAP_SECONDS) parts.push([]);
    east = beside(lon, east);
    parts[parts.length - 1].push([east, lat]);
  });
  return parts.filter((part) => part.length > 1);
}

function shown() {
  const chosen = devices.get(selectedDeviceKey());
  return chosen ? [chosen] : [...devices.values()];
}

function drawPicture() {
  const [newest] = shown().sort((a, b) => b.last.tst - a.last.tst);
  if (!newest) return showPicture(null);
  const { user, device, tst } = newest.last;
  showPicture({ user, device, from: Math.floor(newest.trail[0]?.tst ?? tst), to: Math.floor(tst) + 1 });
}

const drawPictureSoon = batched(5000, drawPicture);

/** @param {import("../map/map.js").MapView} map */
function moveCamera(map) {
  const view = map.getBounds();
  const inView = (/** @type {Tracked} */ { last }) => view.contains([beside(last.lon, view.getCenter().lng), last.lat]);
  if (camera === "free" || (camera === "follow" && shown().every(inView))) return;
  const bounds = boundsOf(shown().flatMap(({ last, trail }) => [last, ...trail].map(({ lon, lat }) => [lon, lat])));
  if (!bounds) return;
  fit(map, bounds);
  camera = "follow";
}

/** @param {Map<string, Tracked>} current */
export async function drawTrails(current) {
  devices = current;
  const view = await ready;
  if (!view) {
    if (camera === "frame") drawPicture();
    else drawPictureSoon();
    if (devices.size) camera = "follow";
    return;
  }
  const { map, maplibre } = view;
  const source = /** @type {import("maplibre-gl").GeoJSONSource} */ (map.getSource("trails"));
  source.setData({ type: "MultiLineString", coordinates: [...devices.values()].flatMap(lines) });
  for (const [key, marker] of markers) {
    if (devices.has(key)) continue;
    marker.remove();
    markers.delete(key);
  }
  for (const [key, { last, name }] of devices) {
    if (markers.get(key)?.getElement().textContent !== name) {
      markers.get(key)?.remove();
      const attributes = { class: "marker", "aria-label": name, click: () => select(deviceParams(last)) };
      const element = h("button", attributes, h("span", {}, name));
      markers.set(key, new maplibre.Marker({ element }).setLngLat([last.lon, last.lat]).addTo(map));
    }
    markers.get(key)?.setLngLat([last.lon, last.lat]);
  }
  moveCamera(map);
}
