-- A reading is an observation when it is a period's first value, revises the one before, or makes
-- it final. Between two files known on one day, the one ingested later is the revision.
CREATE VIEW observations AS
FROM (SELECT * REPLACE (coalesce(provisional, false) AS provisional) FROM readings)
WINDOW vintages AS (PARTITION BY series, frequency, period ORDER BY known_on, arrival)
QUALIFY value IS DISTINCT FROM lag(value) OVER vintages OR provisional <> lag(provisional) OVER vintages;
