// Packs files into a tar without reading them: a Blob only refers to its parts.

const BLOCK = 512;
const NAME_BYTES = 100;

const encoder = new TextEncoder();

/**
 * Returns the parts of one entry in GNU's format.
 * @param {Uint8Array} name
 * @param {"0" | "L"} type a file, or the long name of the next
 * @param {Blob} content
 */
function entry(name, type, content) {
  const header = new Uint8Array(BLOCK);
  /** @type {(offset: number, text: string) => void} */
  const put = (offset, text) => header.set(encoder.encode(text), offset);
  header.set(name.subarray(0, NAME_BYTES));
  put(100, "0000644");
  put(124, content.size.toString(8).padStart(11, "0"));
  put(148, " ".repeat(8)); // the checksum counts its own field as blanks
  put(156, type);
  put(257, "ustar  ");
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  put(148, `${checksum.toString(8).padStart(6, "0")}\0`);
  return [header, content, new Uint8Array((BLOCK - (content.size % BLOCK)) % BLOCK)];
}

/** @param {import("./parser.js").Chosen[]} files */
export function tar(files) {
  const parts = files.flatMap(({ name, file }) => {
    const bytes = encoder.encode(name);
    const longName =
      bytes.length > NAME_BYTES ? entry(encoder.encode("././@LongLink"), "L", new Blob([name, "\0"])) : [];
    return [...longName, ...entry(bytes, "0", file)];
  });
  return new Blob([...parts, new Uint8Array(2 * BLOCK)]);
}
