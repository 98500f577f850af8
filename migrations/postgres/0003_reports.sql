-- Spots come from more kinds of feed and file. A frequency_khz of 0 is unknown.
ALTER TABLE spots ADD COLUMN source TEXT NOT NULL DEFAULT 'telnet';
ALTER TABLE spots ADD COLUMN stated_band TEXT NOT NULL DEFAULT '';
ALTER TABLE spots ADD COLUMN park TEXT NOT NULL DEFAULT '';
ALTER TABLE spots ADD COLUMN park_name TEXT NOT NULL DEFAULT '';

-- The user that a private spot belongs to; '' for a public one.
ALTER TABLE spots ADD COLUMN owner TEXT NOT NULL DEFAULT '';
CREATE INDEX spots_by_owner ON spots (owner) WHERE owner <> '';

-- 1 while only imports have brought the spot, so that it goes with the last of them.
ALTER TABLE spots ADD COLUMN imported BIGINT NOT NULL DEFAULT 0;

CREATE TABLE spot_imports (
    id         BIGINT PRIMARY KEY,
    user_name  TEXT NOT NULL,
    name       TEXT NOT NULL,
    source     TEXT NOT NULL,
    created_ms BIGINT NOT NULL,
    spots      BIGINT NOT NULL,
    added      BIGINT NOT NULL
);

-- A claim says that an import brought a spot.
CREATE TABLE spot_claims (
    import_id BIGINT NOT NULL REFERENCES spot_imports (id) ON DELETE CASCADE,
    spot_id   BIGINT NOT NULL,
    PRIMARY KEY (import_id, spot_id)
);

CREATE INDEX spot_claims_by_spot ON spot_claims (spot_id);
