import assert from "node:assert/strict";
import { test } from "node:test";
import { daysOf, periodName, shifted } from "../js/history/periods.js";

test("a period runs from its first day to its last", () => {
  assert.deepEqual(daysOf("2025"), { from: "2025-01-01", to: "2025-12-31" });
  assert.deepEqual(daysOf("2024-02"), { from: "2024-02-01", to: "2024-02-29" });
  assert.deepEqual(daysOf("2025-12"), { from: "2025-12-01", to: "2025-12-31" });
  assert.deepEqual(daysOf("2025-06-15"), { from: "2025-06-15", to: "2025-06-15" });
});

test("a period's name is as exact as the period", () => {
  assert.deepEqual(["2025", "2025-06", "2025-06-15"].map(periodName), ["2025", "June 2025", "Sun, Jun 15, 2025"]);
});

test("days step by their own length, and months and years by the calendar", () => {
  assert.deepEqual(shifted(daysOf("2025-03-01"), -1), daysOf("2025-02-28"));
  assert.deepEqual(shifted(daysOf("2025-01"), 1), daysOf("2025-02"));
  assert.deepEqual(shifted(daysOf("2025"), -1), daysOf("2024"));
  assert.deepEqual(shifted({ from: "2025-03-28", to: "2025-04-03" }, 1), { from: "2025-04-04", to: "2025-04-10" });
});
