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
    current_as_of INTEGER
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
    digest     INTEGER NOT NULL,
    -- marc's binary form, compressed with S2. A deleted record keeps its row, with NULL
    -- here, so that its findings can still name it and it keeps its ID if it returns.
    data       BLOB
) STRICT;
CREATE UNIQUE INDEX records_by_identifier ON records (source_id, identifier, copy);
