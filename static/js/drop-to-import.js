// On every page but Import, a drop leads to its preview there.

import { toast } from "./dialogs.js";
import { onDrop } from "./drop.js";
import { handOver } from "./import/handover.js";

onDrop((files) => {
  toast("Taking the files to Import…");
  return handOver(files);
});
