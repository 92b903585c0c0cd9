-- Appendix B's product of inflation rates is the ratio of two levels, less one.
-- $1 holds the quarter's input months and $2 the base's; all are known to be present.
WITH change AS (
    SELECT
        series,
        avg(value ORDER BY month) FILTER (list_contains($1, month))
            / avg(value ORDER BY month) FILTER (list_contains($2, month)) - 1 AS accumulated
    FROM index_monthly
    WHERE series IN ('ccpi', 'us_ppi') AND list_contains($1 || $2, month)
    GROUP BY series
)
SELECT
    any_value(accumulated) FILTER (series = 'ccpi') AS ccpi,
    any_value(accumulated) FILTER (series = 'us_ppi') AS us_ppi
FROM change;
