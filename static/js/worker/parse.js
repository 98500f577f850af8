// Runs the Go parser on one task, off the page's thread. The page ends the worker afterwards.

const BLOCK_BYTES = 1 << 20;
const PROGRESS_MS = 100;
const GO_RUNTIME = "/static/dist/wasm_exec.js";

const reader = new FileReaderSync();
/** @type {{file: Blob | null, start: number, bytes: Uint8Array}} Each synchronous read is a round trip, so they are large. */
let block = { file: null, start: 0, bytes: new Uint8Array() };
let bytesRead = 0;
let reportedAt = 0;

/**
 * Returns up to `length` bytes, or why it cannot: an exception would end the Go program.
 * @param {Blob} file
 * @param {number} offset
 * @param {number} length
 */
function read(file, offset, length) {
  if (block.file !== file || offset < block.start || offset >= block.start + block.bytes.length) {
    try {
      const bytes = new Uint8Array(reader.readAsArrayBuffer(file.slice(offset, offset + BLOCK_BYTES)));
      block = { file, start: offset, bytes };
    } catch {
      return "the file can no longer be read; it may have changed, or the card was taken out";
    }
    bytesRead += block.bytes.length;
    if (performance.now() - reportedAt > PROGRESS_MS) {
      reportedAt = performance.now();
      postMessage({ bytesRead });
    }
  }
  return block.bytes.subarray(offset - block.start, offset - block.start + length);
}

/** @param {unknown} error */
const fail = (error) => postMessage({ error: error instanceof Error ? error.message : String(error) });

/** @param {{task: "scan" | "write", request: object, files: {name: string, file: Blob}[]}} message */
async function run({ task, request, files }) {
  const gzip = new CompressionStream("gzip");
  const writer = gzip.writable.getWriter();
  const compressed = new Response(gzip.readable).blob();
  const scope = /** @type {any} */ (self);
  // The other half of this contract is wasm/main.go.
  scope.wavetrailHost = {
    task,
    request,
    files: files.map(({ name, file }) => ({ name, size: file.size, read: read.bind(null, file) })),
    /** @type {(chunk: Uint8Array<ArrayBuffer>, resume: () => void) => unknown} */
    write: (chunk, resume) => writer.write(chunk).then(resume, fail),
    /** @param {unknown} answer */
    finish: (answer) => Promise.all([compressed, writer.close()]).then(([blob]) => postMessage({ answer, blob }), fail),
    fail,
  };
  await import(GO_RUNTIME);
  const go = new scope.Go();
  go.exit = (/** @type {number} */ code) => code && fail("the parser stopped unexpectedly");
  const { instance } = await WebAssembly.instantiateStreaming(fetch("/static/dist/wavetrail.wasm"), go.importObject);
  await go.run(instance);
}

self.onmessage = ({ data }) => run(data).catch(fail);
