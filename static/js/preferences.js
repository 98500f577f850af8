// Choices that are kept in this browser. Where storage is blocked they are simply not kept.

/** @param {string} key */
export function recall(key) {
  try {
    return localStorage.getItem(`wavetrail.${key}`);
  } catch {
    return null;
  }
}

/**
 * @param {string} key
 * @param {string | null} value null forgets it
 * @returns {boolean} whether it was kept
 */
export function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(`wavetrail.${key}`);
    else localStorage.setItem(`wavetrail.${key}`, value);
    return true;
  } catch {
    return false;
  }
}

export const units = () => (recall("units") === "imperial" ? "imperial" : "metric");
