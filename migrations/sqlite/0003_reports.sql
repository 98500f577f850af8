-- Spots come from more kinds of feed and file. A frequency_khz of 0 is unknown.
ALTER TABLE spots ADD COLUMN source TEXT NOT NULL DEFAULT 'telnet';
ALTER TABLE spots ADD COLUMN stated_band TEXT NOT NULL DEFAULT '';
ALTER TABLE spots ADD COLUMN park TEXT NOT NULL DEFAULT '';
ALTER TABLE spots ADD COLUMN park_name TEXT NOT NULL DEFAULT '';

-- The user that a private spot belongs to; '' for a public one.
ALTER TABLE spots ADD COLUMN owner TEXT NOT NULL DEFAULT '';
CREATE INDEX spots_by_owner ON spots (owner) WHERE owner <> '';

-- 1 while only imports have brought the spot, so that it goes with the last of them.
ALTER TABLE spots ADD COLUMN imported INTEGER NOT NULL DEFAULT 0;

CREATE TABLE spot_imports (
    id         INTEGER PRIMARY KEY,
    user_name  TEXT NOT NULL,
    name       TEXT NOT NULL,
    source     TEXT NOT NULL,
    created_ms INTEGER NOT NULL,
    spots      INTEGER NOT NULL,
    added      INTEGER NOT NULL
) STRICT;

-- A claim says that an import brought a spot.
CREATE TABLE spot_claims (
    import_id INTEGER NOT NULL REFERENCES spot_imports (id) ON DELETE CASCADE,
    spot_id   INTEGER NOT NULL,
    PRIMARY KEY (import_id, spot_id)
) STRICT, WITHOUT ROWID;

CREATE INDEX spot_claims_by_spot ON spot_claims (spot_id);

-- Version 1 took an island's prefix for the base call of AA7V/VP2V.
UPDATE spots
SET base_call = rtrim(replace(replace(replace(replace(dx_call || '/', base_call || '/', ''), '/P/', '/'), '/M/', '/'), '/QRP/', '/'), '/')
WHERE base_call IN ('VP2E', 'VP2M', 'VP2V', 'VP6D', 'VK0H', 'VK0M', 'VK9C', 'VK9L', 'VK9M', 'VK9N', 'VK9W', 'VK9X',
    'PY0F', 'PY0S', 'PY0T', 'CE0X', 'CE0Y', 'CE0Z', 'HK0A', 'HK0M', 'KH7K', 'KH8S', 'R1FJ')
    AND (dx_call LIKE '%___/' || base_call || '%' OR dx_call LIKE base_call || '/___%') AND dx_call <> base_call || '/QRP';
