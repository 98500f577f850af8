-- Times are Unix milliseconds. A column ending in _e3 or _e7 holds its value
-- times 1e3 or 1e7. An absent value is NULL.

-- Ids come from here, so that they are never reused and copy between databases.
CREATE TABLE counters (
    name  TEXT PRIMARY KEY,
    value INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE devices (
    id        INTEGER PRIMARY KEY,
    user_name TEXT NOT NULL,
    name      TEXT NOT NULL,
    points    INTEGER NOT NULL DEFAULT 0,
    first_ms  INTEGER,
    last_ms   INTEGER,
    revision  INTEGER NOT NULL DEFAULT 0, -- rises with every change to its positions
    UNIQUE (user_name, name)
) STRICT;

CREATE TABLE positions (
    device_id      INTEGER NOT NULL,
    time_ms        INTEGER NOT NULL,
    lat_e7         INTEGER NOT NULL,
    lon_e7         INTEGER NOT NULL,
    arrival        INTEGER NOT NULL, -- orders the places of one instant, from 0
    imported       INTEGER NOT NULL, -- 1 if an import brought it first
    speed_kmh_e3   INTEGER,
    altitude_m_e3  INTEGER,
    course_deg_e3  INTEGER,
    satellites     INTEGER,
    hdop_e3        INTEGER,
    fix_quality    INTEGER,
    accuracy_m_e3  INTEGER,
    battery_pct_e3 INTEGER,
    tracker_id     TEXT,
    extra          TEXT,             -- a JSON object of the keys that have no column
    PRIMARY KEY (device_id, time_ms, lat_e7, lon_e7)
) STRICT, WITHOUT ROWID;

-- Where positions changed since trips and lines were derived. Both ends are inclusive.
CREATE TABLE stale_spans (
    device_id INTEGER NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    revision  INTEGER NOT NULL,
    from_ms   INTEGER NOT NULL,
    to_ms     INTEGER NOT NULL,
    PRIMARY KEY (device_id, revision)
) STRICT, WITHOUT ROWID;

-- Recent websocket frames. Ids are in commit order, and are the clients' cursors.
CREATE TABLE events (
    id        INTEGER PRIMARY KEY,
    at_ms     INTEGER NOT NULL,
    kind      TEXT NOT NULL,
    user_name TEXT NOT NULL,
    device    TEXT NOT NULL,
    topics    TEXT NOT NULL, -- a JSON array, or ''
    data      TEXT NOT NULL
) STRICT;

CREATE TABLE pointers (
    key        BLOB PRIMARY KEY,
    version    INTEGER NOT NULL,
    blob_key   BLOB,
    value      BLOB,
    expires_ms INTEGER
) STRICT, WITHOUT ROWID;

CREATE INDEX pointers_by_blob ON pointers (blob_key) WHERE blob_key IS NOT NULL;
CREATE INDEX pointers_by_expiry ON pointers (expires_ms) WHERE expires_ms IS NOT NULL;

CREATE TABLE imports (
    id          INTEGER PRIMARY KEY,
    user_name   TEXT NOT NULL,
    device      TEXT NOT NULL,
    name        TEXT NOT NULL,
    status      INTEGER NOT NULL, -- 0 receiving, 1 waiting, 2 running, 3 done, 4 failed, 5 undoing
    queued      INTEGER,          -- its place in the queue, once it is whole
    size        INTEGER NOT NULL,
    received    INTEGER NOT NULL,
    bytes_read  INTEGER NOT NULL,
    added       INTEGER NOT NULL,
    known       INTEGER NOT NULL,
    skipped     INTEGER NOT NULL,
    first_ms    INTEGER,
    last_ms     INTEGER,
    created_ms  INTEGER NOT NULL,
    finished_ms INTEGER,
    expires_ms  INTEGER,          -- when an unfinished upload counts as abandoned
    error       TEXT NOT NULL,
    details     TEXT NOT NULL     -- JSON: reading options, the parts received, the report
) STRICT;

CREATE INDEX imports_by_status ON imports (status, queued);
CREATE INDEX imports_by_expiry ON imports (expires_ms) WHERE expires_ms IS NOT NULL;
CREATE INDEX imports_by_user ON imports (user_name, id);

-- Imports whose file a recovery has yet to find.
CREATE TABLE unconfirmed_imports (
    recovery  INTEGER NOT NULL,
    import_id INTEGER NOT NULL REFERENCES imports (id) ON DELETE CASCADE,
    PRIMARY KEY (import_id, recovery)
) STRICT, WITHOUT ROWID;

-- Which positions each import holds, a batch a row, so that undoing one is
-- exact. Without an import: live posts that repeated an imported position.
CREATE TABLE holds (
    device_id INTEGER NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    revision  INTEGER NOT NULL,
    import_id INTEGER REFERENCES imports (id) ON DELETE CASCADE,
    first_ms  INTEGER NOT NULL,
    last_ms   INTEGER NOT NULL,
    keys      BLOB NOT NULL,
    PRIMARY KEY (device_id, revision)
) STRICT;

CREATE INDEX holds_by_import ON holds (import_id);
CREATE INDEX holds_by_time ON holds (device_id, last_ms, first_ms);

-- Recent spots, and those kept for good.
CREATE TABLE spots (
    id            INTEGER PRIMARY KEY,
    at_ms         INTEGER NOT NULL,
    received_ms   INTEGER NOT NULL,
    keep          INTEGER NOT NULL, -- 1 exempts it from expiry
    minute        INTEGER NOT NULL, -- with fingerprint, the same for every copy of one report
    fingerprint   INTEGER NOT NULL,
    spotter       TEXT NOT NULL,
    dx_call       TEXT NOT NULL,
    base_call     TEXT NOT NULL,    -- of dx_call
    frequency_khz REAL NOT NULL,
    mode          TEXT NOT NULL,
    spot_type     TEXT NOT NULL,
    snr_db        INTEGER,
    wpm           INTEGER,
    baud          INTEGER,
    grid          TEXT NOT NULL,
    spotter_grid  TEXT NOT NULL,
    comment       TEXT NOT NULL,
    UNIQUE (minute, fingerprint)
) STRICT;

CREATE INDEX spots_by_time ON spots (at_ms, id);
CREATE INDEX spots_by_call ON spots (base_call, at_ms, id);
CREATE INDEX spots_by_expiry ON spots (received_ms) WHERE keep = 0;

-- A filter's queue holds first_seq up to, but not including, next_seq. The row
-- outlives its filter, so that a name never repeats a sequence number.
CREATE TABLE spot_queues (
    id        INTEGER PRIMARY KEY,
    name      TEXT NOT NULL UNIQUE,
    first_seq INTEGER NOT NULL,
    next_seq  INTEGER NOT NULL,
    bytes     INTEGER NOT NULL,
    overflow  INTEGER NOT NULL
) STRICT;

-- Each is a copy, because a quiet queue outlasts the recent spots.
CREATE TABLE queued_spots (
    queue_id INTEGER NOT NULL,
    seq      INTEGER NOT NULL,
    bytes    INTEGER NOT NULL,
    spot     TEXT NOT NULL, -- the JSON record
    PRIMARY KEY (queue_id, seq)
) STRICT, WITHOUT ROWID;

-- Written by the process that holds the feed, for all to read.
CREATE TABLE feed_states (
    name     TEXT PRIMARY KEY,
    state    TEXT NOT NULL,
    reason   TEXT NOT NULL,
    since_ms INTEGER NOT NULL,
    spots    INTEGER NOT NULL,
    restarts INTEGER NOT NULL -- raised to make the holder connect afresh
) STRICT, WITHOUT ROWID;

-- Trips, stays, totals and lines, all derived from positions. A row covers a
-- run of one device's positions, at most a UTC day of them.
CREATE TABLE track_blocks (
    device_id INTEGER NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    first_ms  INTEGER NOT NULL, -- its first and last positions
    last_ms   INTEGER NOT NULL,
    from_ms   INTEGER NOT NULL, -- its trips and stays can reach back to here
    begins    INTEGER NOT NULL, -- 1 if a trip or stay begins in it
    final     INTEGER NOT NULL, -- 1 if it ends the device's history
    west_e7   INTEGER NOT NULL, -- around its lines and its positions, spikes too
    south_e7  INTEGER NOT NULL,
    east_e7   INTEGER NOT NULL, -- beyond 180 degrees across the date line
    north_e7  INTEGER NOT NULL,
    summary   BLOB NOT NULL,    -- parts of trips and stays, and totals by quarter hour
    coarse    BLOB NOT NULL,    -- lines for wide and middling views
    medium    BLOB NOT NULL,
    state     BLOB NOT NULL,    -- what deriving remembers of the positions before it
    PRIMARY KEY (device_id, first_ms)
) STRICT;

-- What only close views need of a block, apart so that wide ones read less.
CREATE TABLE track_details (
    device_id INTEGER NOT NULL,
    first_ms  INTEGER NOT NULL,
    west_e7   INTEGER NOT NULL,
    south_e7  INTEGER NOT NULL,
    east_e7   INTEGER NOT NULL,
    north_e7  INTEGER NOT NULL,
    fine      BLOB NOT NULL,    -- lines
    patches   BLOB NOT NULL,    -- where its positions lie
    PRIMARY KEY (device_id, first_ms),
    FOREIGN KEY (device_id, first_ms) REFERENCES track_blocks (device_id, first_ms) ON DELETE CASCADE
) STRICT;

-- Which blocks are enough to draw a past season of 256 days.
CREATE TABLE track_seasons (
    device_id INTEGER NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    start_ms  INTEGER NOT NULL,
    from_ms   INTEGER NOT NULL, -- its lines can reach back to here
    originals TEXT NOT NULL,    -- a JSON array of first_ms
    PRIMARY KEY (device_id, start_ms)
) STRICT;

-- Rises whenever a device's blocks or stale spans are rewritten, so that work
-- computed from older ones is not committed.
CREATE TABLE track_versions (
    device_id INTEGER PRIMARY KEY REFERENCES devices (id) ON DELETE CASCADE,
    version   INTEGER NOT NULL
) STRICT;

CREATE TABLE accounts (
    name       TEXT PRIMARY KEY,
    admin      INTEGER NOT NULL,
    password   TEXT NOT NULL, -- an Argon2id hash in PHC form
    created_ms INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Tokens and browser sessions. The secret itself is not kept.
CREATE TABLE tokens (
    id         INTEGER PRIMARY KEY,
    hash       BLOB NOT NULL UNIQUE, -- SHA-256 of the secret
    user_name  TEXT NOT NULL REFERENCES accounts (name) ON DELETE CASCADE,
    label      TEXT NOT NULL,
    device     TEXT NOT NULL,        -- the one device that it may write, or '' for full access
    created_ms INTEGER NOT NULL,
    expires_ms INTEGER               -- only a session has one
) STRICT;

CREATE INDEX tokens_by_user ON tokens (user_name);

-- Who may read whose device.
CREATE TABLE grants (
    reader TEXT NOT NULL REFERENCES accounts (name) ON DELETE CASCADE,
    owner  TEXT NOT NULL,
    device TEXT NOT NULL, -- '' for all of the owner's
    PRIMARY KEY (reader, owner, device)
) STRICT, WITHOUT ROWID;

-- What OwnTracks devices sent besides positions.
CREATE TABLE messages (
    device_id INTEGER NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    digest    BLOB NOT NULL,    -- the same for a message and its repeats
    time_ms   INTEGER NOT NULL, -- when it happened if it says so, or else when it arrived
    kind      TEXT NOT NULL,    -- its _type
    tag       TEXT NOT NULL,    -- its MQTT subtopic, or *
    payload   BLOB NOT NULL,
    PRIMARY KEY (device_id, digest)
) STRICT;

CREATE INDEX messages_by_time ON messages (device_id, time_ms, digest);

-- Each destination's queue, in the order of id. A row goes once it is settled.
CREATE TABLE alert_deliveries (
    id          INTEGER PRIMARY KEY,
    destination TEXT NOT NULL,    -- the alert's name
    status      INTEGER NOT NULL, -- 2 forward pending; 1 waiting for due_ms after a failure
    due_ms      INTEGER NOT NULL,
    attempts    INTEGER NOT NULL,
    expires_ms  INTEGER NOT NULL,
    frame       TEXT NOT NULL     -- the spot's JSON object
) STRICT;

CREATE INDEX alert_deliveries_by_destination ON alert_deliveries (destination, id);

CREATE TABLE alert_destinations (
    name         TEXT PRIMARY KEY,
    delivered    INTEGER NOT NULL DEFAULT 0,
    refused      INTEGER NOT NULL DEFAULT 0,
    expired      INTEGER NOT NULL DEFAULT 0,
    dropped      INTEGER NOT NULL DEFAULT 0,
    delivered_ms INTEGER NOT NULL DEFAULT 0, -- the latest
    error        TEXT NOT NULL DEFAULT ''    -- of the latest attempt
) STRICT, WITHOUT ROWID;

-- A call raises no new alert on a band until its row runs out.
CREATE TABLE alert_quiet (
    destination TEXT NOT NULL,
    subject     TEXT NOT NULL, -- the base call and the band
    until_ms    INTEGER NOT NULL,
    PRIMARY KEY (destination, subject)
) STRICT, WITHOUT ROWID;
