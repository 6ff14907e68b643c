-- Formats 1 and 2, which differ only in what a record can hold. Times are nanoseconds since 1970, UTC.

-- One row.
CREATE TABLE journal (
    created_ns   INTEGER NOT NULL,
    last_id      INTEGER NOT NULL DEFAULT 0, -- Ids are never reused, even after compaction.
    events       INTEGER NOT NULL DEFAULT 0, -- Messages and imported rows, compacted ones included.
    compacted_id INTEGER NOT NULL DEFAULT 0,
    backup_ns    INTEGER                     -- Set only in a backup.
) STRICT;

CREATE TABLE assets (
    id          INTEGER PRIMARY KEY,
    transformer INTEGER NOT NULL,
    name        TEXT NOT NULL,
    UNIQUE (transformer, name)
) STRICT;

CREATE TABLE events (
    id          INTEGER PRIMARY KEY,
    asset       INTEGER NOT NULL,
    kind        INTEGER NOT NULL,
    time_ns     INTEGER NOT NULL,
    received_ns INTEGER NOT NULL,
    weight      INTEGER NOT NULL, -- What the row adds to journal.events.
    record      BLOB NOT NULL     -- The time and the content: see record.go.
) STRICT;

-- Makes a repeated event a no-op, and holds each asset's history together in time order.
CREATE UNIQUE INDEX events_by_asset ON events (asset, record);

-- One row per void entry. subject is the ordinary event at the end of a chain of voids,
-- which is retracted while it has an odd number of rows here.
CREATE TABLE voids (
    id      INTEGER PRIMARY KEY,
    asset   INTEGER NOT NULL,
    subject INTEGER NOT NULL
) STRICT;
CREATE INDEX voids_by_asset ON voids (asset, subject);

CREATE TABLE rejects (
    id          INTEGER PRIMARY KEY,
    received_ns INTEGER NOT NULL,
    topic       TEXT NOT NULL,
    reason      TEXT NOT NULL,
    payload     TEXT NOT NULL
) STRICT;

CREATE TABLE memory (
    key   TEXT PRIMARY KEY,
    value BLOB NOT NULL
) STRICT;
