-- Each period's value on the day asked for, and the last day on which a file repeated it.
CREATE VIEW known AS
WITH confirmed AS (
    SELECT series, frequency, period, max(known_on) AS confirmed_on
    FROM readings, asked
    WHERE known_on <= as_of
    GROUP BY ALL
)
SELECT observations.*, confirmed_on
FROM observations
JOIN confirmed USING (series, frequency, period)
WHERE known_on <= confirmed_on
QUALIFY row_number() OVER (
    PARTITION BY series, frequency, period ORDER BY known_on DESC, arrival DESC
) = 1;
