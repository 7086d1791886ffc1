-- Sources and records. Times are Unix seconds.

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

-- Audits and findings. Times are Unix seconds.

CREATE TABLE audits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    at INTEGER NOT NULL,
    -- A digest of the rules, settings and sources, so that a trend can mark where they changed.
    settings TEXT NOT NULL
) STRICT;

-- What the last audit of each source saw.
CREATE TABLE source_audits (
    source_id INTEGER PRIMARY KEY REFERENCES sources ON DELETE CASCADE,
    audit_id  INTEGER NOT NULL REFERENCES audits,
    -- JSON: store.SourceAudit.
    detail    TEXT NOT NULL
) STRICT;

-- A row holds for a run of audits, so an audit that changes nothing adds none.
CREATE TABLE tallies (
    source_id   INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    -- Empty for the source as a whole.
    institution TEXT NOT NULL,
    first_audit INTEGER NOT NULL,
    -- The first audit for which the row no longer holds.
    until_audit INTEGER,
    -- JSON: audit.Tally, and apart from it its rules, which trends do not need.
    totals      TEXT NOT NULL,
    rules       TEXT NOT NULL
) STRICT;
CREATE UNIQUE INDEX tallies_by_institution ON tallies (institution, source_id, first_audit);
CREATE INDEX tallies_by_end ON tallies (until_audit, source_id, institution);

-- A fault in a record. It keeps its row when it goes away and comes back.
CREATE TABLE findings (
    id        INTEGER PRIMARY KEY,
    record_id INTEGER NOT NULL,
    -- The ID that people see.
    key       TEXT NOT NULL,
    rule      TEXT NOT NULL,
    severity  TEXT NOT NULL,
    -- Whether the last audit found it, waived or not.
    present   INTEGER NOT NULL,
    -- JSON: store.findingDetail.
    detail    TEXT NOT NULL
) STRICT;
CREATE UNIQUE INDEX findings_by_record ON findings (record_id, key);

-- One stretch of time, in audits, for which a finding is charged to an institution.
CREATE TABLE charges (
    finding_id  INTEGER NOT NULL REFERENCES findings ON DELETE CASCADE,
    institution TEXT NOT NULL,
    opened      INTEGER NOT NULL,
    -- 1 unless it came with a first audit, or with a change of rules, waivers or attribution.
    is_new      INTEGER NOT NULL,
    closed      INTEGER,
    -- fixed, resolved elsewhere, record deleted, reattributed, waived or rules changed.
    closed_as   TEXT,
    PRIMARY KEY (finding_id, institution, opened)
) STRICT, WITHOUT ROWID;
CREATE INDEX charges_by_institution ON charges (institution, closed, is_new);

-- The audit that each reader last saw: 'report', 'report before', or 'mail:' and an institution's code.
CREATE TABLE readers (
    name     TEXT PRIMARY KEY,
    audit_id INTEGER NOT NULL REFERENCES audits
) STRICT, WITHOUT ROWID;

-- The graph of title changes, as of the last audit.
CREATE TABLE serials (
    record_id  INTEGER PRIMARY KEY,
    identifier TEXT NOT NULL,
    issn       TEXT,
    -- JSON: audit.Serial.
    detail     TEXT NOT NULL
) STRICT;

CREATE TABLE serial_links (
    target_id INTEGER NOT NULL,
    record_id INTEGER NOT NULL REFERENCES serials ON DELETE CASCADE,
    PRIMARY KEY (record_id, target_id)
) STRICT, WITHOUT ROWID;
CREATE INDEX serial_links_by_target ON serial_links (target_id);

CREATE TRIGGER remove_audits_of_source AFTER DELETE ON sources BEGIN
    DELETE FROM findings WHERE record_id BETWEEN old.id << 40 AND ((old.id + 1) << 40) - 1;
    DELETE FROM serials WHERE record_id BETWEEN old.id << 40 AND ((old.id + 1) << 40) - 1;
END;

-- Mail and the service. Times are Unix milliseconds, and 0 for none.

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
