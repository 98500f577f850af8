// Times the built WASM module and PapaParse on one logger file, and prints the best seconds of each.

import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { gunzipSync } from "node:zlib";
import Papa from "papaparse";

const ROUNDS = 3;
const bytes = readFileSync(process.argv[2] ?? "");
/** @param {string} name */
const built = (name) => gunzipSync(readFileSync(new URL(`../dist/${name}.gz`, import.meta.url)));

runInThisContext(built("wasm_exec.js").toString());
const scope = /** @type {any} */ (globalThis);
const parser = await scope.WebAssembly.compile(built("wavetrail.wasm"));

/**
 * Runs one task of the module, as static/js/worker/parse.js does.
 * @param {"scan" | "write"} task
 * @param {string[]} leftOut
 * @returns {Promise<any>}
 */
async function wasm(task, leftOut) {
  /** @type {(offset: number, length: number) => Uint8Array} */
  const read = (offset, length) => bytes.subarray(offset, offset + length);
  const go = new scope.Go();
  const instance = await scope.WebAssembly.instantiate(parser, go.importObject);
  return new Promise((finish, fail) => {
    scope.wavetrailHost = {
      task,
      request: { options: {}, now: Date.now(), zone: "UTC", left_out: leftOut },
      files: [{ name: "track.csv", size: bytes.length, read }],
      /** @type {(chunk: Uint8Array, resume: () => void) => unknown} */
      write: (_, resume) => setImmediate(resume),
      finish,
      fail,
    };
    go.run(instance);
  });
}

/** With dynamicTyping, PapaParse makes numbers and dates of the cells. */
function papaparse() {
  let rows = 0;
  Papa.parse(bytes.toString(), { header: true, dynamicTyping: true, skipEmptyLines: true, step: () => rows++ });
  return rows;
}

/** @type {[{report: {points: number}, days: {day: string}[]}]} */
const [{ report, days }] = await wasm("scan", []);
if (papaparse() !== report.points) throw new Error("the parsers disagree on the number of rows");

const everyDay = days.map(({ day }) => day);
const contenders = {
  // With every day left out, the second pass parses and validates each row and keeps none.
  parse: () => wasm("write", everyDay),
  preview: () => wasm("scan", []),
  papaparse,
};
/** @type {Record<string, number>} */
const best = {};
for (let round = 0; round < ROUNDS; round++) {
  for (const [name, run] of Object.entries(contenders)) {
    const start = performance.now();
    await run();
    best[name] = Math.min(best[name] ?? Infinity, (performance.now() - start) / 1000);
  }
}
console.log(JSON.stringify(best));
