// Lays the configured basemap over the world outline, which shows wherever it fails.

import { config } from "../config.js";
import { ABOVE_BASEMAP, color, darkScheme, themed } from "./style.js";

/** @typedef {import("./map.js").MapView} MapView */
/** @typedef {import("maplibre-gl").LayerSpecification} Layer */

const PMTILES = "/static/dist/pmtiles.mjs";
const STYLE_TIMEOUT_MS = 30_000;
const OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> contributors';

/**
 * @param {MapView} map
 * @param {typeof import("maplibre-gl")} maplibre
 */
export async function addBasemap(map, maplibre) {
  const { kind, url } = config.basemap;
  if (kind === "streets") addRaster(map, { tiles: [url], maxzoom: 19, attribution: OSM_CREDIT }, streetPaint);
  else if (kind === "raster") addRaster(map, { tiles: [url], attribution: new URL(url).hostname });
  else if (kind === "style") await addStyle(map, url);
  else if (kind === "pmtiles") await addArchive(map, maplibre, new URL(url, location.href).href);
}

/** Mutes the street map so that a track stands out, and inverts it in the dark. */
function streetPaint() {
  const dark = darkScheme.matches;
  return {
    "raster-saturation": dark ? -0.8 : -0.45,
    "raster-hue-rotate": dark ? 180 : 0,
    "raster-brightness-min": dark ? 0.8 : 0.1,
    "raster-brightness-max": dark ? 0.06 : 1,
  };
}

/**
 * @param {MapView} map
 * @param {Omit<import("maplibre-gl").RasterSourceSpecification, "type">} source
 */
function addRaster(map, source, paint = () => ({})) {
  map.addSource("basemap", { type: "raster", tileSize: 256, ...source });
  themed(map, () => [{ id: "basemap", type: "raster", source: "basemap", paint: paint() }], ABOVE_BASEMAP);
}

/**
 * Merges a style into the map's own, under names that cannot clash with the pages' layers.
 * @param {MapView} map
 * @param {string} url
 */
async function addStyle(map, url) {
  const response = await fetch(url, { signal: AbortSignal.timeout(STYLE_TIMEOUT_MS) });
  if (!response.ok) throw new Error(`the style's server answered ${response.status}`);
  const style = await response.json();
  const absolute = (/** @type {string} */ path) => new URL(path, url).href.replace(/%7B(\w+)%7D/g, "{$1}");
  if (style.glyphs) map.setGlyphs(absolute(style.glyphs));
  if (typeof style.sprite === "string") map.setSprite(absolute(style.sprite));
  else for (const sprite of style.sprite ?? []) map.addSprite(sprite.id, absolute(sprite.url));
  for (const [id, source] of Object.entries(style.sources)) {
    if (source.url) source.url = absolute(source.url);
    if (source.tiles) source.tiles = source.tiles.map(absolute);
    if (typeof source.data === "string") source.data = absolute(source.data);
    map.addSource(`basemap-${id}`, source);
  }
  for (const layer of style.layers) {
    const source = layer.source && { source: `basemap-${layer.source}` };
    map.addLayer({ ...layer, id: `basemap-${layer.id}`, ...source }, ABOVE_BASEMAP);
  }
}

/**
 * @param {MapView} map
 * @param {typeof import("maplibre-gl")} maplibre
 * @param {string} href
 */
async function addArchive(map, maplibre, href) {
  /** @type {typeof import("pmtiles")} */
  const { PMTiles, Protocol, TileType } = await import(PMTILES);
  const archive = new PMTiles(href);
  const protocol = new Protocol({ metadata: true });
  protocol.add(archive);
  maplibre.addProtocol("pmtiles", /** @type {any} */ (protocol.tile));
  const url = `pmtiles://${href}`;
  if ((await archive.getHeader()).tileType !== TileType.Mvt) return addRaster(map, { url });

  const metadata = /** @type {{vector_layers?: {id: string}[]}} */ (await archive.getMetadata());
  const present = new Set(metadata.vector_layers?.map((layer) => layer.id));
  map.addSource("basemap", { type: "vector", url });
  themed(map, () => vectorLayers(present), ABOVE_BASEMAP);
}

/**
 * A plain style for the two common schemas, Protomaps and OpenMapTiles.
 * @param {Set<string>} present the archive's layers
 * @returns {Layer[]}
 */
function vectorLayers(present) {
  const fill = (/** @type {string} */ shade) => ({
    type: "fill",
    filter: ["==", ["geometry-type"], "Polygon"],
    paint: { "fill-color": color(shade) },
  });
  const line = (/** @type {string} */ shade, /** @type {unknown} */ width) => ({
    type: "line",
    paint: { "line-color": color(shade), "line-width": width },
  });
  const labels = {
    type: "symbol",
    layout: { "text-field": ["get", "name"], "text-font": ["sans-serif"], "text-size": 12, "text-padding": 12 },
    paint: { "text-color": color("muted"), "text-halo-color": color("land"), "text-halo-width": 1.5 },
  };
  /** @type {[string[], object][]} */
  const looks = [
    [["earth", "landcover"], fill("land")],
    [["water"], fill("sea")],
    [["waterway"], line("sea", 1.5)],
    [["buildings", "building"], fill("line")],
    [["roads", "transportation"], line("frontier", ["interpolate", ["linear"], ["zoom"], 6, 0.4, 13, 1, 18, 6])],
    [["boundaries", "boundary"], line("frontier", 1)],
    [["places", "place"], labels],
  ];
  return looks.flatMap(([names, look]) =>
    names
      .filter((name) => present.has(name))
      .map(
        (name) => /** @type {Layer} */ ({ id: `basemap-${name}`, source: "basemap", "source-layer": name, ...look }),
      ),
  );
}
