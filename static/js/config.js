/**
 * What the server tells every page. `accounts`: an account exists. `radio`: a feed or an operator is set up.
 * @type {{user: string, admin: boolean, accounts: boolean, radio: boolean, built: boolean,
 *   basemap: {kind: "none" | "streets" | "raster" | "style" | "pmtiles", url: string}}}
 */
export const config = JSON.parse(document.body.dataset.config ?? "{}");
