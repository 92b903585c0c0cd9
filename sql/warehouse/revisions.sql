CREATE VIEW revisions AS
SELECT series, period, known_on, value, previous_value, value / previous_value - 1 AS change, previously_known_on, snapshot
FROM (
    SELECT *, lag(value) OVER vintages AS previous_value, lag(known_on) OVER vintages AS previously_known_on
    FROM observations
    WINDOW vintages AS (PARTITION BY series, frequency, period ORDER BY known_on, arrival)
)
WHERE previous_value <> value;
