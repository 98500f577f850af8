import assert from "node:assert/strict";

/**
 * Asserts that a number is within a tolerance of the wanted one.
 * @param {number} got
 * @param {number} want
 */
export function near(got, want, tolerance = 1e-9) {
  assert.ok(Math.abs(got - want) <= tolerance, `${got} is not within ${tolerance} of ${want}`);
}
