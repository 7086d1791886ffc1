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
