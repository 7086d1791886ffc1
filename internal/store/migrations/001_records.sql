-- Times are Unix seconds.

CREATE TABLE sources (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    name     TEXT NOT NULL UNIQUE,
    state    TEXT NOT NULL DEFAULT 'never',
    -- Live records, kept up to date so that nothing has to count them.
    records  INTEGER NOT NULL DEFAULT 0,
    -- Goes up with every transaction that changes a record.
    revision INTEGER NOT NULL DEFAULT 0,
    -- When the last complete harvest began.
    current_as_of INTEGER,
    -- The field that the records' identifiers were taken from.
    id_field TEXT NOT NULL DEFAULT '001',
    -- JSON: what the complete harvests have established, from which an update starts.
    footing  TEXT NOT NULL DEFAULT '{}',

    -- The rest is about the last harvest. Its plan is JSON, and a checkpoint means that it can be resumed.
    plan       TEXT NOT NULL DEFAULT '{}',
    checkpoint TEXT NOT NULL DEFAULT '',
    -- When it last stored something, failed or ended.
    active_at  INTEGER,
    failure    TEXT NOT NULL DEFAULT '',
    received   INTEGER NOT NULL DEFAULT 0,
    expected   INTEGER NOT NULL DEFAULT 0,
    -- Records that were delivered, each counted once.
    delivered  INTEGER NOT NULL DEFAULT 0,
    gaps       INTEGER NOT NULL DEFAULT 0,
    -- Live records that share their identifier with another.
    duplicates INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE records (
    -- The source's ID times 2^40, plus a serial number, so that a source is one range of the table.
    id         INTEGER PRIMARY KEY,
    source_id  INTEGER NOT NULL,
    identifier TEXT NOT NULL,
    -- Tells different records under one identifier apart.
    copy       INTEGER NOT NULL DEFAULT 0,
    -- The source's revision when the record was last added, changed or deleted.
    revision   INTEGER NOT NULL,
    -- 0 for a deleted record.
    digest     INTEGER NOT NULL,
    -- marc's binary form, compressed with S2. A deleted record keeps its row, with NULL
    -- here, so that its findings can still name it and it keeps its ID if it returns.
    data       BLOB
) STRICT;
-- A harvest reads this into memory. An index in the order of identifiers would be
-- written all over by every page of a large harvest; this one only grows at its end.
CREATE INDEX record_keys ON records (id, identifier, digest);

-- Sets of a source's records, as bitmaps over their serial numbers, so that marking a record does not rewrite it.
CREATE TABLE record_sets (
    source_id INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    -- 'seen' by the last harvest, or 'missed' by a full one that could not prove them gone.
    name      TEXT NOT NULL,
    chunk     INTEGER NOT NULL,
    bits      BLOB NOT NULL,
    PRIMARY KEY (source_id, name, chunk)
) STRICT, WITHOUT ROWID;

CREATE TABLE harvest_problems (
    source_id  INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    -- 'unreadable' has a row for every such record; 'gap' and 'duplicate' have examples.
    kind       TEXT NOT NULL,
    -- The identifier where it is known, and else a place in a file or result set.
    subject    TEXT NOT NULL,
    cause      TEXT NOT NULL,
    PRIMARY KEY (source_id, kind, subject)
) STRICT, WITHOUT ROWID;
