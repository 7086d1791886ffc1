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
