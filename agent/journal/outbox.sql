-- What is on its way to InfluxDB. Nothing here is a source of figures.
-- With all three tables emptied, every sample and outage is written again.

-- At most one row.
CREATE TABLE outbox_cursor (
    one         INTEGER PRIMARY KEY CHECK (one = 1),
    destination TEXT NOT NULL,   -- The server and the bucket; never a secret.
    event_id    INTEGER NOT NULL -- The samples and voids up to here have been queued.
) STRICT;

-- The queue, oldest first. A row goes once the server has answered for all its lines.
CREATE TABLE outbox_batches (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    snapshot INTEGER,          -- Shared by one snapshot's rows, and higher for a later one. Only such rows may be dropped.
    points   INTEGER NOT NULL,
    lines    BLOB NOT NULL     -- Line protocol with times in nanoseconds, gzipped.
) STRICT;

-- The outage points that have been queued for each feeder, so that a change can be written as a correction.
CREATE TABLE outbox_outages (
    feeder TEXT PRIMARY KEY,
    digest BLOB,         -- Only a short cut: any other value causes a comparison. NULL asks for every point again.
    points BLOB NOT NULL -- A JSON list, gzipped.
) STRICT;
