// Runs after a page's other scripts. Until now it was inert, so that no form could be sent without its handler.

document.body.inert = false;
/** @type {HTMLElement | null} */ (document.querySelector("[autofocus]"))?.focus();
