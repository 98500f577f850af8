// The marker that moves along a trip, or with a live position.

import { h } from "../dom.js";
import { beside } from "./geometry.js";
import { library, release } from "./map.js";

/**
 * Returns a function that puts the marker somewhere, or with null takes it away.
 * With `follow`, the map moves when the marker would leave it.
 * @param {import("./map.js").MapView | null} map
 * @returns {Promise<(at: {lat: number, lon: number} | null, follow?: boolean) => void>}
 */
export async function addRider(map) {
  if (!map) return () => {};
  const { Marker } = await library();
  const element = h("div", { class: "rider", role: "img", "aria-label": "Position" });
  const marker = new Marker({ element, subpixelPositioning: true });
  return (at, follow = false) => {
    if (!at) return void marker.remove();
    /** @type {[number, number]} */
    const center = [beside(at.lon, map.getCenter().lng), at.lat];
    marker.setLngLat(center);
    if (!element.isConnected) marker.addTo(map);
    if (!follow || map.isMoving() || map.getBounds().contains(center)) return;
    release();
    map.jumpTo({ center });
  };
}
