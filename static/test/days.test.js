import assert from "node:assert/strict";
import { test } from "node:test";
import { dayOf, isDay, startOf } from "../js/days.js";

test("a day ends at the viewer's midnight", () => {
  assert.equal(dayOf("2025-01-04T22:59:59Z"), "2025-01-04");
  assert.equal(dayOf("2025-01-04T23:00:00Z"), "2025-01-05");
  assert.equal(startOf("2025-06-15").toISOString(), "2025-06-14T22:00:00.000Z");
});

test("days have 23 and 25 hours when the clocks change", () => {
  const hours = (day) => (startOf(day, 1) - startOf(day)) / 3_600_000;
  assert.deepEqual(["2025-03-30", "2025-06-15", "2025-10-26"].map(hours), [23, 24, 25]);
});

test("counting days crosses months and years", () => {
  assert.equal(dayOf(startOf("2024-12-31", 1)), "2025-01-01");
  assert.equal(dayOf(startOf("2024-03-01", -1)), "2024-02-29");
});

test("only a day of the calendar is a day", () => {
  assert.ok(isDay("2024-02-29"));
  assert.deepEqual(["2025-02-29", "2025-13-01", "2025-6-1", "0025-06-01", "2025-06-01T00", ""].filter(isDay), []);
});
