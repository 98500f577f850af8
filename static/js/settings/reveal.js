/** Shows what the page hides until the first feed or callsign is set up. */
export function revealRadio() {
  const parts = '#feeds, #filters, #alerts, #station-files, .bar [href="/radio"]';
  for (const part of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(parts))) part.hidden = false;
}
