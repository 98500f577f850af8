import assert from "node:assert/strict";
import { test } from "node:test";
import { elapsed } from "../js/history/figures.js";
import { instantOf, span } from "../js/history/times.js";

const at = (zone) => (time) => ({ time: `${time}:00Z`, zone });
const [zurich, berlin, tokyo, unknown] = ["Europe/Zurich", "Europe/Berlin", "Asia/Tokyo", "Mars/Olympus"].map(at);

test("a span names its zones only where the viewer's clocks differ", () => {
  const day = "2025-06-15";
  for (const [start, end, written] of [
    [berlin("2025-06-15T07:00"), zurich("2025-06-15T08:00"), "9:00 AM – 10:00 AM"],
    [tokyo("2025-06-15T01:09"), tokyo("2025-06-15T02:00"), "10:09 AM – 11:00 AM GMT+9"],
    [zurich("2025-06-15T07:36"), tokyo("2025-06-15T20:03"), "9:36 AM GMT+2 – Jun 16, 5:03 AM GMT+9"],
    [zurich("2024-12-31T07:00"), zurich("2025-06-15T07:00"), "Dec 31, 2024, 8:00 AM – 9:00 AM"],
    [unknown("2025-06-15T07:00"), unknown("2025-06-15T07:00"), "9:00 AM"],
  ]) {
    assert.equal(span(start, end, day).replace(/\s/g, " "), written);
  }
});

test("a typed time is read in its zone, also beside a change of the clocks", () => {
  assert.equal(instantOf("2025-06-15T10:00", "Asia/Kathmandu"), Date.parse("2025-06-15T04:15Z"));
  assert.equal(instantOf("2025-03-30T01:30", "Europe/Zurich"), Date.parse("2025-03-30T00:30Z"));
  assert.equal(instantOf("2025-03-09T03:30", "America/New_York"), Date.parse("2025-03-09T07:30Z"));
});

test("a long time is given in days", () => {
  const written = [47, 48, 77, 3824].map((hours) => elapsed(hours * 3600));
  assert.deepEqual(written, ["47 h", "2 days", "3 days 5 h", "159 days"]);
});
