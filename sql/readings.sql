-- Every value of every delivery that feeds results.
CREATE TABLE readings (
    series VARCHAR,
    period DATE,
    value DOUBLE,
    known_on DATE,
    snapshot VARCHAR,
    frequency VARCHAR,
    delivery INTEGER,
    line INTEGER,
    arrival INTEGER,
    -- Null in files that were stored before the mark was kept.
    provisional BOOLEAN
);
