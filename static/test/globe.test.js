import assert from "node:assert/strict";
import { test } from "node:test";
import { greatCircle, gridCenter, kilometers, nightAt } from "../js/radio/globe.js";
import { near } from "./near.js";

const HALF_WAY_ROUND_KM = 20_015.1;
const tokyo = { lat: 35.7, lon: 139.7 };
const seattle = { lat: 47.6, lon: -122.3 };

function lengthOf(line) {
  const points = line.map(([lon, lat]) => ({ lat, lon }));
  return points.slice(1).reduce((sum, point, i) => sum + kilometers(points[i], point), 0);
}

test("distances on the sphere", () => {
  assert.equal(kilometers(tokyo, tokyo), 0);
  near(kilometers({ lat: 0, lon: 179.5 }, { lat: 0, lon: -179.5 }), 111.195, 0.001);
  near(kilometers({ lat: 90, lon: 0 }, { lat: -90, lon: 0 }), HALF_WAY_ROUND_KM, 0.1);
});

test("a path is the shortest, and does not jump at the date line", () => {
  const line = greatCircle(tokyo, seattle);
  assert.deepEqual(line[0], [tokyo.lon, tokyo.lat]);
  assert.deepEqual(line.at(-1), [seattle.lon + 360, seattle.lat]);
  near(lengthOf(line), kilometers(tokyo, seattle), 0.01);
  for (let i = 1; i < line.length; i++) near(line[i][0], line[i - 1][0], 3);
});

test("there is a path to the same place, and to the antipode", () => {
  assert.equal(lengthOf(greatCircle(tokyo, tokyo)), 0);
  near(lengthOf(greatCircle(tokyo, { lat: -tokyo.lat, lon: tokyo.lon - 180 })), HALF_WAY_ROUND_KM, 10);
});

test("the middle of a Maidenhead square", () => {
  for (const [grid, lat, lon] of [
    ["AA00", -89.5, -179],
    ["RR99", 89.5, 179],
    ["FN42", 42.5, -71],
    ["jn58TD", 48.14583, 11.625],
    ["JN58td25", 48.14792, 11.60417],
  ]) {
    near(gridCenter(grid).lat, lat, 1e-5);
    near(gridCenter(grid).lon, lon, 1e-5);
  }
  assert.deepEqual(["", "JN", "JN5", "SS00", "JN58YY", "JN58 "].filter(gridCenter), []);
});

test("at a solstice the night reaches the polar circles, round the winter's pole", () => {
  for (const [time, darkPole] of [
    ["2025-06-21T12:00:00Z", -90],
    ["2025-12-21T12:00:00Z", 90],
  ]) {
    const { line, ring } = nightAt(Date.parse(time));
    const [, latitudeAtNoon] = line.find(([lon]) => lon === 0);
    near(latitudeAtNoon, Math.sign(darkPole) * 66.56, 0.05);
    assert.deepEqual(ring.slice(-3), [[180, darkPole], [-180, darkPole], line[0]]);
  }
});

test("the night moves west by 15 degrees an hour", () => {
  const dawnAtEquator = (time) => nightAt(Date.parse(time)).line.find(([, lat]) => lat < 0)[0];
  near(dawnAtEquator("2025-06-13T12:00:00Z"), -90, 0.6);
  near(dawnAtEquator("2025-06-13T15:00:00Z"), -135, 0.6);
});
