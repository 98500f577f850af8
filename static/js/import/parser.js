// The page's side of the parsing worker.

/** @typedef {{name: string, file: File}} Chosen A file with its path inside the dropped folder. */

/**
 * Runs a task of wasm/preview in a worker of its own, which takes its memory with it when it ends.
 * @param {"scan" | "write"} task
 * @param {Chosen[]} files
 * @param {object} request
 * @param {import("./steps.js").Work} work
 * @returns {Promise<{answer: any, blob: Blob}>} the blob holds the gzipped points of "write"
 */
export function parse(task, files, request, { signal, progress }) {
  signal.throwIfAborted();
  const size = files.reduce((sum, { file }) => sum + file.size, 0);
  const worker = new Worker("/static/js/worker/parse.js", { type: "module" });
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
    worker.onerror = () => reject(new Error("The parser could not be loaded"));
    worker.onmessage = ({ data }) => {
      if ("error" in data) reject(new Error(data.error));
      else if ("answer" in data) resolve(data);
      else progress(data.bytesRead, size);
    };
    worker.postMessage({ task, request, files });
  }).finally(() => worker.terminate());
}
