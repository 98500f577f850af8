// Draws stored history from the server's vector tiles.

import { apiUrl, get } from "../api.js";
import { byId } from "../dom.js";
import { fit, release, showPicture } from "../map/map.js";
import { themed } from "../map/style.js";
import { selected } from "../selection.js";
import { currentLook, heatLayers, historyLayers, MAX_TILE_ZOOM, ownerFilter, renderLook, trackColor } from "./look.js";
import { ready } from "./map.js";
import { ABOVE_HEAT, ABOVE_TRACK, showCircles, showGaps, showStays } from "./marks.js";
import { currentRange, ownerOf } from "./range.js";

/** @typedef {import("../map/map.js").MapView} MapView */
/** @typedef {import("../api.js").Query} Query */
/** @typedef {import("./rows.js").Row} Row */
/**
 * @typedef {object} Scene
 * @property {Query} query selects the tiles
 * @property {import("../types.js").Device[]} devices those whose lines are shown
 * @property {import("../types.js").Bounds | null} bounds
 * @property {string} [focus] names the one thing that is open
 * @property {Row[] | (() => Promise<Row[]>)} [rows] the stays among them get markers
 * @property {boolean} [gapsFromRows] in place of the tiles' gaps
 * @property {boolean} [hasGaps] for the legend
 * @property {string[]} [modes] for the legend
 */

/** @type {Scene["devices"]} */
let devices = [];
/** What the map was last moved to show. New points in it leave the map where the viewer has put it. */
let framed = { subject: "", heat: false };
let moved = false;

ready.then((map) =>
  map?.on("movestart", ({ originalEvent }) => {
    if (originalEvent) moved = true;
  }),
);

/**
 * Moves the map for the viewer, after which it stays where it is put.
 * @param {() => unknown} move
 */
export function moveMap(move) {
  release();
  moved = true;
  move();
}

/**
 * Points a source at a query's tiles, fetching them afresh, or hides its layers.
 * @param {MapView} map
 * @param {string} id
 * @param {Query | null} query
 * @param {() => import("maplibre-gl").LayerSpecification[]} layers
 * @param {string} below
 */
function showTiles(map, id, query, layers, below) {
  const source = /** @type {import("maplibre-gl").VectorTileSource | undefined} */ (map.getSource(id));
  if (!query && !source) return;
  const tiles = [location.origin + apiUrl("tiles/{z}/{x}/{y}.mvt", query ?? {})];
  if (!source) {
    map.addSource(id, { type: "vector", tiles, maxzoom: MAX_TILE_ZOOM });
    themed(map, layers, below);
  } else if (query) {
    source.setTiles(tiles);
  }
  for (const layer of layers()) map.setLayoutProperty(layer.id, "visibility", query ? "visible" : "none");
}

/**
 * @param {MapView} map
 * @param {Scene | null} scene
 */
function showLines(map, scene) {
  const query = scene && { ...scene.query, modes: currentLook() === "mode" ? 1 : "" };
  showTiles(map, "history", query, () => historyLayers(devices), ABOVE_TRACK);
  if (!scene) return;
  for (const { id } of historyLayers(devices)) map.setFilter(id, ownerFilter(devices));
  map.setPaintProperty("history-line", "line-color", trackColor(devices));
  map.setPaintProperty("history-dots", "circle-color", trackColor(devices));
  if (scene.gapsFromRows) map.setLayoutProperty("history-gaps", "visibility", "none");
}

/**
 * Shows the regions of some devices and the owner's places, except one that is being edited.
 * @param {MapView} map
 * @param {Query | null} whose
 * @param {AbortSignal} signal
 */
async function drawCircles(map, whose, signal) {
  const range = currentRange();
  if (!whose || !range) return showCircles(map, []);
  /** @type {[import("./marks.js").Region[], import("./marks.js").Place[]]} */
  const [regions, places] = await Promise.all([
    get("regions", whose, signal),
    get("places", { user: ownerOf(range) }, signal),
  ]);
  showCircles(map, [...regions, ...places.filter(({ id }) => String(id) !== selected("place"))]);
}

/**
 * @param {MapView} map
 * @param {Scene | null} scene
 */
async function drawRows(map, scene) {
  const rows = (typeof scene?.rows === "function" ? await scene.rows() : scene?.rows) ?? [];
  showStays(map, rows);
  showGaps(map, scene?.gapsFromRows ? rows : []);
}

/**
 * Shows a track, or nothing. The heat view shows all of the devices' history instead, under whatever is open.
 * @param {Scene | null} scene
 * @param {AbortSignal} signal
 */
export async function drawTrack(scene, signal) {
  const map = await ready;
  signal.throwIfAborted();
  devices = scene?.devices ?? [];
  // A browser reuses an image by its address, so the address changes with the history.
  if (!map) return showPicture(scene && { ...scene.query, v: devices.reduce((sum, { points }) => sum + points, 0) });

  byId("look").hidden = !scene;
  byId("ask-here").hidden = !scene || !byId("spot").hidden;
  renderLook(scene ?? { devices });
  const whose = { user: scene?.query.user, device: scene?.query.device, joined: scene?.query.joined };
  const heat = Boolean(scene) && currentLook() === "heat";
  const lines = scene?.focus || !heat ? scene : null;
  const subject = JSON.stringify(scene?.focus ? [whose, scene.focus] : (scene?.query ?? null));
  // Colouring does not take the viewer away from a place that they went to.
  if (subject !== framed.subject || (heat !== framed.heat && !moved)) {
    const bounds = scene && !lines ? (await get("extent", whose, signal)).bounds : scene?.bounds;
    if (bounds) fit(map, bounds);
    framed = { subject: bounds ? subject : "", heat };
    moved = false;
  }

  showTiles(map, "heat", heat ? { ...whose, heat: 1 } : null, heatLayers, ABOVE_HEAT);
  showLines(map, lines);
  await Promise.all([drawCircles(map, scene && whose, signal), drawRows(map, lines)]);
}
