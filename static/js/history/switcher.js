// The line that names the chosen days and steps through them. It unfolds the calendar, which a phone keeps folded.

import { isDay, startOf } from "../days.js";
import { byId, say } from "../dom.js";
import * as format from "../format.js";
import { periodName, periodOf, shifted } from "./periods.js";
import { closed, lifetime, selectDays } from "./range.js";

const narrow = matchMedia("(max-width: 720px)");
const toggle = byId("days");
const chooser = byId("chooser");

/** @param {boolean} open */
function unfold(open) {
  chooser.hidden = !open;
  toggle.ariaExpanded = String(open);
}

/** @param {import("./range.js").Range} range */
function daysName(range) {
  if (!range.from && !range.to) return "All time";
  const days = closed(range);
  const period = periodOf(days);
  return period ? periodName(period) : format.dateSpan(startOf(days.from), startOf(days.to));
}

/** @param {import("./range.js").Range} range */
export function renderSwitcher(range) {
  byId("days-name").textContent = daysName(range);
  say(byId("days-device"), range.device ? format.deviceLabel(range.device) : "");
  const days = closed(range);
  const whole = lifetime(range.devices);
  /** @type {[id: string, step: number, hasMore: boolean][]} */
  const buttons = [
    ["days-before", -1, days.from > whole.from],
    ["days-after", 1, days.to < whole.to],
  ];
  for (const [id, step, hasMore] of buttons) {
    const next = shifted(days, step);
    const button = byId(id, HTMLButtonElement);
    button.disabled = !hasMore || !isDay(next.from) || !isDay(next.to);
    button.onclick = () => selectDays(next);
  }
}

toggle.onclick = () => {
  unfold(Boolean(chooser.hidden));
  // The switcher stays in view above a scrolled timeline, and the calendar does not.
  chooser.scrollIntoView();
};
narrow.onchange = () => unfold(!narrow.matches);
// The path is used because choosing days has by now replaced the button that was clicked.
chooser.onclick = (event) => {
  const choseDays = event.composedPath().some((e) => e instanceof Element && e.matches("[aria-pressed], #month"));
  if (!narrow.matches || !choseDays) return;
  unfold(false);
  toggle.focus();
};
unfold(!narrow.matches);
