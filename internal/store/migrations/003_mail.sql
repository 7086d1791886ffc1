-- Times are Unix milliseconds, and 0 for none.
CREATE TABLE outbox (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    -- 'report' or 'alert'.
    kind     TEXT NOT NULL,
    -- A report's institution, empty for the QA team, or the name of an alert.
    topic    TEXT NOT NULL,
    -- The audit that a report shows.
    audit_id INTEGER NOT NULL,
    queued   INTEGER NOT NULL,
    subject  TEXT NOT NULL
) STRICT;
CREATE INDEX outbox_by_topic ON outbox (kind, topic);

-- The bytes of a message, for as long as a recipient waits for it.
CREATE TABLE outbox_bodies (
    message_id INTEGER PRIMARY KEY REFERENCES outbox ON DELETE CASCADE,
    body       BLOB NOT NULL
) STRICT;

CREATE TABLE deliveries (
    message_id INTEGER NOT NULL REFERENCES outbox ON DELETE CASCADE,
    address    TEXT NOT NULL,
    -- queued, sent or refused.
    state      TEXT NOT NULL,
    attempts   INTEGER NOT NULL DEFAULT 0,
    tried      INTEGER NOT NULL DEFAULT 0,
    reason     TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (message_id, address)
) STRICT, WITHOUT ROWID;

-- Troubles of which the QA team has been told, and which have not passed.
CREATE TABLE alerts (name TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

-- The columns are those of schedule.State.
CREATE TABLE jobs (
    name      TEXT PRIMARY KEY,
    schedule  TEXT NOT NULL,
    due       INTEGER NOT NULL,
    retry     INTEGER NOT NULL,
    started   INTEGER NOT NULL,
    ended     INTEGER NOT NULL,
    succeeded INTEGER NOT NULL,
    failure   TEXT NOT NULL,
    failures  INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
