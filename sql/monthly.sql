-- Sums are ordered so that the last digit is the same on every run.
CREATE TABLE monthly AS
SELECT
    series,
    month,
    CASE WHEN min(value) = max(value) THEN min(value)
        ELSE sum(weight * value ORDER BY period) / sum(weight) END AS value,
    max(known_on) AS known_on,
    min(frequency) AS frequency,
    bool_or(provisional) AS provisional,
    min(rule) AS filled_by
FROM month_weights
JOIN known USING (series, frequency, period)
GROUP BY series, month;
