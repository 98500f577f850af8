-- The tables of ../sqlite, where they are explained. Text keys are bytewise whatever
-- the database's collation, and positions get a partition for each month as needed.

CREATE TABLE counters (
    name  TEXT COLLATE "C" PRIMARY KEY,
    value BIGINT NOT NULL
);

CREATE TABLE devices (
    id        BIGINT PRIMARY KEY,
    user_name TEXT COLLATE "C" NOT NULL,
    name      TEXT COLLATE "C" NOT NULL,
    points    BIGINT NOT NULL DEFAULT 0,
    first_ms  BIGINT,
    last_ms   BIGINT,
    revision  BIGINT NOT NULL DEFAULT 0,
    UNIQUE (user_name, name)
);

CREATE TABLE positions (
    device_id      BIGINT NOT NULL,
    time_ms        BIGINT NOT NULL,
    lat_e7         INTEGER NOT NULL,
    lon_e7         INTEGER NOT NULL,
    arrival        INTEGER NOT NULL,
    imported       INTEGER NOT NULL,
    speed_kmh_e3   BIGINT,
    altitude_m_e3  BIGINT,
    course_deg_e3  BIGINT,
    satellites     BIGINT,
    hdop_e3        BIGINT,
    fix_quality    BIGINT,
    accuracy_m_e3  BIGINT,
    battery_pct_e3 BIGINT,
    tracker_id     TEXT,
    extra          TEXT,
    PRIMARY KEY (device_id, time_ms, lat_e7, lon_e7)
) PARTITION BY RANGE (time_ms);

CREATE TABLE stale_spans (
    device_id BIGINT NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    revision  BIGINT NOT NULL,
    from_ms   BIGINT NOT NULL,
    to_ms     BIGINT NOT NULL,
    PRIMARY KEY (device_id, revision)
);

CREATE TABLE events (
    id        BIGINT PRIMARY KEY,
    at_ms     BIGINT NOT NULL,
    kind      TEXT NOT NULL,
    user_name TEXT COLLATE "C" NOT NULL,
    device    TEXT COLLATE "C" NOT NULL,
    topics    TEXT NOT NULL,
    data      TEXT NOT NULL
);

CREATE TABLE pointers (
    key        BYTEA PRIMARY KEY,
    version    BIGINT NOT NULL,
    blob_key   BYTEA,
    value      BYTEA,
    expires_ms BIGINT
);

CREATE INDEX pointers_by_blob ON pointers (blob_key) WHERE blob_key IS NOT NULL;
CREATE INDEX pointers_by_expiry ON pointers (expires_ms) WHERE expires_ms IS NOT NULL;

CREATE TABLE imports (
    id          BIGINT PRIMARY KEY,
    user_name   TEXT COLLATE "C" NOT NULL,
    device      TEXT COLLATE "C" NOT NULL,
    name        TEXT COLLATE "C" NOT NULL,
    status      BIGINT NOT NULL,
    queued      BIGINT,
    size        BIGINT NOT NULL,
    received    BIGINT NOT NULL,
    bytes_read  BIGINT NOT NULL,
    added       BIGINT NOT NULL,
    known       BIGINT NOT NULL,
    skipped     BIGINT NOT NULL,
    first_ms    BIGINT,
    last_ms     BIGINT,
    created_ms  BIGINT NOT NULL,
    finished_ms BIGINT,
    expires_ms  BIGINT,
    error       TEXT NOT NULL,
    details     TEXT NOT NULL
);

CREATE INDEX imports_by_status ON imports (status, queued);
CREATE INDEX imports_by_expiry ON imports (expires_ms) WHERE expires_ms IS NOT NULL;
CREATE INDEX imports_by_user ON imports (user_name, id);

CREATE TABLE unconfirmed_imports (
    recovery  BIGINT NOT NULL,
    import_id BIGINT NOT NULL REFERENCES imports (id) ON DELETE CASCADE,
    PRIMARY KEY (import_id, recovery)
);

CREATE TABLE holds (
    device_id BIGINT NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    revision  BIGINT NOT NULL,
    import_id BIGINT REFERENCES imports (id) ON DELETE CASCADE,
    first_ms  BIGINT NOT NULL,
    last_ms   BIGINT NOT NULL,
    keys      BYTEA NOT NULL,
    PRIMARY KEY (device_id, revision)
);

CREATE INDEX holds_by_import ON holds (import_id);
CREATE INDEX holds_by_time ON holds (device_id, last_ms, first_ms);

CREATE TABLE spots (
    id            BIGINT PRIMARY KEY,
    at_ms         BIGINT NOT NULL,
    received_ms   BIGINT NOT NULL,
    keep          BIGINT NOT NULL,
    minute        BIGINT NOT NULL,
    fingerprint   BIGINT NOT NULL,
    spotter       TEXT NOT NULL,
    dx_call       TEXT NOT NULL,
    base_call     TEXT COLLATE "C" NOT NULL,
    frequency_khz DOUBLE PRECISION NOT NULL,
    mode          TEXT NOT NULL,
    spot_type     TEXT NOT NULL,
    snr_db        BIGINT,
    wpm           BIGINT,
    baud          BIGINT,
    grid          TEXT NOT NULL,
    spotter_grid  TEXT NOT NULL,
    comment       TEXT NOT NULL,
    UNIQUE (minute, fingerprint)
);

CREATE INDEX spots_by_time ON spots (at_ms, id);
CREATE INDEX spots_by_call ON spots (base_call, at_ms, id);
CREATE INDEX spots_by_expiry ON spots (received_ms) WHERE keep = 0;

CREATE TABLE spot_queues (
    id        BIGINT PRIMARY KEY,
    name      TEXT COLLATE "C" NOT NULL UNIQUE,
    first_seq BIGINT NOT NULL,
    next_seq  BIGINT NOT NULL,
    bytes     BIGINT NOT NULL,
    overflow  BIGINT NOT NULL
);

CREATE TABLE queued_spots (
    queue_id BIGINT NOT NULL,
    seq      BIGINT NOT NULL,
    bytes    BIGINT NOT NULL,
    spot     TEXT NOT NULL,
    PRIMARY KEY (queue_id, seq)
);

CREATE TABLE feed_states (
    name     TEXT COLLATE "C" PRIMARY KEY,
    state    TEXT NOT NULL,
    reason   TEXT NOT NULL,
    since_ms BIGINT NOT NULL,
    spots    BIGINT NOT NULL,
    restarts BIGINT NOT NULL
);

CREATE TABLE track_blocks (
    device_id BIGINT NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    first_ms  BIGINT NOT NULL,
    last_ms   BIGINT NOT NULL,
    from_ms   BIGINT NOT NULL,
    begins    BIGINT NOT NULL,
    final     BIGINT NOT NULL,
    west_e7   BIGINT NOT NULL,
    south_e7  BIGINT NOT NULL,
    east_e7   BIGINT NOT NULL,
    north_e7  BIGINT NOT NULL,
    summary   BYTEA NOT NULL,
    coarse    BYTEA NOT NULL,
    medium    BYTEA NOT NULL,
    state     BYTEA NOT NULL,
    PRIMARY KEY (device_id, first_ms)
);

CREATE TABLE track_details (
    device_id BIGINT NOT NULL,
    first_ms  BIGINT NOT NULL,
    west_e7   BIGINT NOT NULL,
    south_e7  BIGINT NOT NULL,
    east_e7   BIGINT NOT NULL,
    north_e7  BIGINT NOT NULL,
    fine      BYTEA NOT NULL,
    patches   BYTEA NOT NULL,
    PRIMARY KEY (device_id, first_ms),
    FOREIGN KEY (device_id, first_ms) REFERENCES track_blocks (device_id, first_ms) ON DELETE CASCADE
);

CREATE TABLE track_seasons (
    device_id BIGINT NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    start_ms  BIGINT NOT NULL,
    from_ms   BIGINT NOT NULL,
    originals TEXT NOT NULL,
    PRIMARY KEY (device_id, start_ms)
);

CREATE TABLE track_versions (
    device_id BIGINT PRIMARY KEY REFERENCES devices (id) ON DELETE CASCADE,
    version   BIGINT NOT NULL
);

CREATE TABLE accounts (
    name       TEXT COLLATE "C" PRIMARY KEY,
    admin      BIGINT NOT NULL,
    password   TEXT NOT NULL,
    created_ms BIGINT NOT NULL
);

CREATE TABLE tokens (
    id         BIGINT PRIMARY KEY,
    hash       BYTEA NOT NULL UNIQUE,
    user_name  TEXT COLLATE "C" NOT NULL REFERENCES accounts (name) ON DELETE CASCADE,
    label      TEXT NOT NULL,
    device     TEXT COLLATE "C" NOT NULL,
    created_ms BIGINT NOT NULL,
    expires_ms BIGINT
);

CREATE INDEX tokens_by_user ON tokens (user_name);

CREATE TABLE grants (
    reader TEXT COLLATE "C" NOT NULL REFERENCES accounts (name) ON DELETE CASCADE,
    owner  TEXT COLLATE "C" NOT NULL,
    device TEXT COLLATE "C" NOT NULL,
    PRIMARY KEY (reader, owner, device)
);

CREATE TABLE messages (
    device_id BIGINT NOT NULL REFERENCES devices (id) ON DELETE CASCADE,
    digest    BYTEA NOT NULL,
    time_ms   BIGINT NOT NULL,
    kind      TEXT COLLATE "C" NOT NULL,
    tag       TEXT NOT NULL,
    payload   BYTEA NOT NULL,
    PRIMARY KEY (device_id, digest)
);

CREATE INDEX messages_by_time ON messages (device_id, time_ms, digest);

CREATE TABLE alert_deliveries (
    id          BIGINT PRIMARY KEY,
    destination TEXT COLLATE "C" NOT NULL,
    status      BIGINT NOT NULL,
    due_ms      BIGINT NOT NULL,
    attempts    BIGINT NOT NULL,
    expires_ms  BIGINT NOT NULL,
    frame       TEXT NOT NULL
);

CREATE INDEX alert_deliveries_by_destination ON alert_deliveries (destination, id);

CREATE TABLE alert_destinations (
    name         TEXT COLLATE "C" PRIMARY KEY,
    delivered    BIGINT NOT NULL DEFAULT 0,
    refused      BIGINT NOT NULL DEFAULT 0,
    expired      BIGINT NOT NULL DEFAULT 0,
    dropped      BIGINT NOT NULL DEFAULT 0,
    delivered_ms BIGINT NOT NULL DEFAULT 0,
    error        TEXT NOT NULL DEFAULT ''
);

CREATE TABLE alert_quiet (
    destination TEXT COLLATE "C" NOT NULL,
    subject     TEXT COLLATE "C" NOT NULL,
    until_ms    BIGINT NOT NULL,
    PRIMARY KEY (destination, subject)
);
