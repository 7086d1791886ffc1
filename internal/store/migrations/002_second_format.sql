-- Harvests.

-- Stretches of dates that a server would not list. Every harvest tries them again.
ALTER TABLE sources ADD COLUMN date_gaps TEXT NOT NULL DEFAULT '[]';
-- A sentence on how the server's count was only an estimate.
ALTER TABLE sources ADD COLUMN estimate TEXT NOT NULL DEFAULT '';

-- New versions of stored records, while a later file of the same harvest may still bring another.
CREATE TABLE waiting_versions (
    source_id INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    serial    INTEGER NOT NULL,
    data      BLOB NOT NULL,
    PRIMARY KEY (source_id, serial)
) STRICT;

-- Mail.

-- How often the server took the whole message and gave no answer. At two, the state becomes unconfirmed.
ALTER TABLE deliveries ADD COLUMN unanswered INTEGER NOT NULL DEFAULT 0;

-- Rounds, approval and waivers.

-- A point of the trends. It shows the last audit that was reported in it.
CREATE TABLE rounds (
    id       INTEGER PRIMARY KEY AUTOINCREMENT,
    audit_id INTEGER NOT NULL REFERENCES audits,
    -- Each audited source's ID and revision, by which a later audit sees that no record has changed.
    records  TEXT NOT NULL DEFAULT '',
    -- 0 for an audit of format 1 that no report showed. New and fixed findings never count from it.
    reported INTEGER NOT NULL DEFAULT 1,
    -- Its folder in the archive of reports, if it has one.
    archive  TEXT NOT NULL DEFAULT ''
) STRICT;

-- What the round's audit saw of each source.
CREATE TABLE round_sources (
    round_id  INTEGER NOT NULL REFERENCES rounds ON DELETE CASCADE,
    source_id INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    -- JSON: store.SourceAudit.
    detail    TEXT NOT NULL,
    PRIMARY KEY (round_id, source_id)
) STRICT, WITHOUT ROWID;

-- In format 1 every audit was a point of the trends.
INSERT INTO rounds (audit_id, records, reported)
SELECT id,
    (SELECT coalesce(group_concat(source_id || ':' || (detail ->> 'revision'), ' ' ORDER BY source_id), '') FROM source_audits
        WHERE audit_id = audits.id AND audits.id = (SELECT max(id) FROM audits)),
    EXISTS (SELECT 1 FROM readers WHERE name = 'report' AND audit_id = audits.id OR name = 'report before' AND audit_id >= audits.id)
FROM audits ORDER BY id;
DELETE FROM readers WHERE name IN ('report', 'report before');

-- The audit that the QA team was last asked to approve. It has at most one row.
CREATE TABLE approval (
    -- JSON: store.Approval.
    detail TEXT NOT NULL
) STRICT;

-- The codes of the institutions for which the finding is waived, joined by character 31.
ALTER TABLE findings ADD COLUMN waived TEXT NOT NULL DEFAULT '';
CREATE INDEX findings_by_key ON findings (key);

-- Waivers of single findings, beside those of the configuration.
CREATE TABLE waivers (
    source_id INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    finding   TEXT NOT NULL,
    -- The record's identifier and the rule, for people.
    record    TEXT NOT NULL,
    rule      TEXT NOT NULL,
    reason    TEXT NOT NULL,
    -- The last day on which it holds, as YYYY-MM-DD, or empty.
    until     TEXT NOT NULL,
    who       TEXT NOT NULL,
    at        INTEGER NOT NULL,
    -- Empty for all the record's institutions.
    institution TEXT NOT NULL,
    -- The waiver holds while the finding's faulty text is this.
    faulty_text TEXT NOT NULL,
    -- The accepted answer that it comes from, or 0.
    answer_id INTEGER NOT NULL,
    PRIMARY KEY (source_id, finding, faulty_text, answer_id)
) STRICT, WITHOUT ROWID;

-- Answers.

-- What a library has said of a finding. Times are Unix nanoseconds.
CREATE TABLE answers (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    source_id   INTEGER NOT NULL REFERENCES sources ON DELETE CASCADE,
    finding     TEXT NOT NULL,
    institution TEXT NOT NULL,
    -- The finding's row, which stays when an edit gives it another ID.
    finding_id  INTEGER REFERENCES findings ON DELETE SET NULL,
    -- These four are as they were when the answer came.
    record      TEXT NOT NULL,
    title       TEXT NOT NULL,
    rule        TEXT NOT NULL,
    faulty_text TEXT NOT NULL,
    -- right, mended or cannot-mend.
    answer      TEXT NOT NULL,
    comment     TEXT NOT NULL,
    file        TEXT NOT NULL,
    received    INTEGER NOT NULL,
    -- 1 once the library has given another answer to the finding.
    replaced    INTEGER NOT NULL DEFAULT 0,
    -- waiting, accepted, rejected or closed.
    state       TEXT NOT NULL DEFAULT 'waiting',
    reason      TEXT NOT NULL DEFAULT '',
    who         TEXT NOT NULL DEFAULT '',
    decided     INTEGER NOT NULL DEFAULT 0,
    -- The last audit before the state changed.
    after_audit INTEGER NOT NULL DEFAULT 0,
    -- The last message that tells the library of this state.
    message_id  INTEGER
) STRICT;
CREATE UNIQUE INDEX answers_in_force ON answers (source_id, finding, institution) WHERE NOT replaced;
CREATE INDEX answers_by_finding ON answers (finding_id);

-- Digests of the sheets that have been imported, by which an old answer is told from a repeated one.
CREATE TABLE answer_sheets (digest TEXT PRIMARY KEY) STRICT, WITHOUT ROWID;

-- The desk's search. Each filter has an index that gives its findings in the order of their rows.

CREATE INDEX findings_by_rule ON findings (rule) WHERE present;
CREATE INDEX findings_by_severity ON findings (severity) WHERE present;
CREATE INDEX findings_by_source ON findings (record_id >> 40) WHERE present;
CREATE INDEX findings_waived ON findings (id) WHERE present AND waived <> '';
CREATE INDEX charges_new ON charges (finding_id, opened) WHERE is_new;

-- The words by which a record with findings is found. A row's docid is the record's ID.
CREATE VIRTUAL TABLE record_words USING fts4 (record, numbers, title, matchinfo=fts3);

-- The version of each record from which its words were taken.
CREATE TABLE indexed_records (
    record_id  INTEGER PRIMARY KEY,
    identifier TEXT NOT NULL,
    digest     INTEGER NOT NULL
) STRICT;

CREATE TRIGGER remove_words_of_source AFTER DELETE ON sources BEGIN
    DELETE FROM record_words WHERE docid BETWEEN old.id << 40 AND ((old.id + 1) << 40) - 1;
    DELETE FROM indexed_records WHERE record_id BETWEEN old.id << 40 AND ((old.id + 1) << 40) - 1;
END;

-- The kind of sources.failure, by which it is worded for a reader. It is empty where the kind is unknown.
ALTER TABLE sources ADD COLUMN failure_kind TEXT NOT NULL DEFAULT '';
-- Whether the subject is a record's identifier, and not a place described in English.
ALTER TABLE harvest_problems ADD COLUMN identified INTEGER NOT NULL DEFAULT 0;
