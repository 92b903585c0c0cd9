-- A reading is an observation when it is a period's first value or revises the one before.
-- Between two files known on one day, the one ingested later is the revision.
CREATE VIEW observations AS
FROM readings
QUALIFY value IS DISTINCT FROM lag(value) OVER (
    PARTITION BY series, frequency, period ORDER BY known_on, delivery
);
