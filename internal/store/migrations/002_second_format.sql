-- Harvests.

-- Stretches of dates that a server would not list. Every harvest tries them again.
ALTER TABLE sources ADD COLUMN date_gaps TEXT NOT NULL DEFAULT '[]';
