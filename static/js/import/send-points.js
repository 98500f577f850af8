// Imports a draft that was read in the browser.

import { parse } from "./parser.js";
import { droppedNames } from "./report.js";
import { upload } from "./upload.js";

/**
 * Reads the kept files again, and uploads their kept points and nothing else.
 * @param {import("./draft.js").Draft} draft
 * @param {import("../types.js").DeviceName} device
 * @param {import("./steps.js").Work} work
 */
export async function sendPoints(draft, device, work) {
  const files = draft.sentFiles.map(({ index }) => draft.files[index]);
  work.stage("Packing the points");
  const { answer: written, blob } = await parse("write", files, draft.request, work);
  if (written !== draft.points) throw new Error("The files have changed since the preview. Choose them again");
  const name = droppedNames(files);
  const checksum = [...new Uint8Array(await blob.slice(-8).arrayBuffer())]; // gzip ends with a CRC and a length
  const about = {
    ...device,
    name,
    download_name: `${name}.csv.gz`,
    report: draft.sentReport,
    devices: draft.sentDevices,
  };
  const job = await upload(blob, about, checksum, work);
  if (job.status === "failed") throw new Error(job.error);
  return job;
}
