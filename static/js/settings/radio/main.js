// The radio sections of the Settings page.

import { config } from "../../config.js";
import { showError } from "../../dialogs.js";
import { loadOperators } from "./operators.js";
import { loadStationFiles } from "./station-files.js";

// Queues and ages change without an event.
const POLL_MS = 5000;

const loaders = [loadOperators, loadStationFiles];
if (config.admin) loaders.push((await import("./alerts.js")).loadAlerts);

const load = () => Promise.all(loaders.map((loader) => loader()));

await load().catch(showError);
// The page's socket is what shows a lost server.
setInterval(() => document.hidden || load().catch(() => {}), POLL_MS);
