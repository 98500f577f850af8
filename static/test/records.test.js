import assert from "node:assert/strict";
import { test } from "node:test";
import { isFormOf, receiverOf, whereabouts } from "../js/radio/records.js";

test("prefixes and suffixes do not make another station", () => {
  assert.ok(isFormOf("K1ZZQ", "ea8/k1zzq/p"));
  assert.ok(!isFormOf("K1ZZQ", "K1ZZ"));
  assert.ok(!isFormOf("EA8/K1ZZQ/P", "EA8/W3ZZQ/P"));
});

test("a skimmer's mark is no part of its call", () => {
  assert.equal(receiverOf({ spot: { spotter: "W3ZZQ-2-#" } }), "W3ZZQ-2");
});

test("a position says where it comes from", () => {
  const place = { grid: "JN47", country: "Switzerland" };
  assert.equal(whereabouts({ ...place, source: "track", rough: false }), "JN47, by track");
  assert.equal(whereabouts({ ...place, source: "prefix", rough: true }), "Switzerland, roughly by prefix");
  assert.equal(whereabouts(null), "position unknown");
});
