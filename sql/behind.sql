-- The observations behind each month of each series, with those that link an old base to the newest.
WITH own AS (
    SELECT
        monthly.series AS asked_series, month AS asked_month, 'value' AS role, 0 AS position,
        weight, known.*
    FROM index_monthly AS monthly
    JOIN month_weights AS weights USING (month)
    JOIN known ON (known.series, known.frequency, known.period) = (weights.series, weights.frequency, weights.period)
    WHERE weights.series = monthly.source_series
),
links AS (
    SELECT
        monthly.series AS asked_series, monthly.month AS asked_month,
        CASE WHEN own.series = link.series THEN 'new base' ELSE 'old base' END AS role,
        2 * year(link.after_month) + (own.series <> link.series)::INTEGER AS position,
        own.* EXCLUDE (asked_series, asked_month, role, position)
    FROM index_monthly AS monthly
    JOIN chain_links AS link ON link.chain = monthly.series AND monthly.month <= link.after_month
    JOIN own ON own.asked_series IN (link.series, link.older) AND own.asked_month = link.after_month
)
FROM (FROM own UNION ALL BY NAME FROM links)
ORDER BY asked_series, asked_month, position, period;
