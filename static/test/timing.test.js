import assert from "node:assert/strict";
import { test } from "node:test";
import { batched, sleep, superseding } from "../js/timing.js";

test("calls close together cause one run", (t) => {
  t.mock.timers.enable();
  const work = t.mock.fn();
  const ask = batched(100, work);
  ask();
  t.mock.timers.tick(99);
  ask();
  assert.equal(work.mock.callCount(), 0);
  t.mock.timers.tick(1);
  assert.equal(work.mock.callCount(), 1);
  ask();
  t.mock.timers.tick(100);
  assert.equal(work.mock.callCount(), 2);
});

test("a fresh signal aborts the one before it, and that ends a sleep", async (t) => {
  t.mock.timers.enable();
  const fresh = superseding();
  const first = sleep(100, fresh());
  const second = sleep(100, fresh());
  await assert.rejects(first, { name: "AbortError" });
  t.mock.timers.tick(100);
  await second;
});
