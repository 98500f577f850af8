import assert from "node:assert/strict";
import { test } from "node:test";
import { beside, boundsOf, ring } from "../js/map/geometry.js";
import { kilometers } from "../js/radio/globe.js";
import { near } from "./near.js";

test("a longitude moves by whole turns to be beside another", () => {
  assert.equal(beside(-179, 179), 181);
  assert.equal(beside(179, -179), -181);
  assert.equal(beside(10, 700), 730);
  assert.equal(beside(10, 20), 10);
});

test("bounds cross the date line only where that is narrower", () => {
  const zurich = [8.5, 47.4];
  const lisbon = [-9.1, 38.7];
  const suva = [178.5, -18.1];
  const apia = [-171.75, -13.8];
  assert.deepEqual(boundsOf([zurich, lisbon]), [-9.1, 38.7, 8.5, 47.4]);
  assert.deepEqual(boundsOf([suva, apia]), [178.5, -18.1, 188.25, -13.8]);
  assert.deepEqual(boundsOf([lisbon]), [...lisbon, ...lisbon]);
  assert.equal(boundsOf([]), null);
});

test("a ring is closed, and round on the ground", () => {
  const centre = { lat: 60, lon: 10 };
  const points = ring(centre, 500);
  assert.deepEqual(points.at(-1), points[0]);
  for (const [lon, lat] of points) near(kilometers(centre, { lat, lon }), 0.5, 0.001);
});

test("a ring does not pass the pole", () => {
  assert.equal(Math.max(...ring({ lat: 90, lon: 0 }, 5000).map(([, lat]) => lat)), 90);
});
