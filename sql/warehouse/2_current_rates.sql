CREATE VIEW current_rates AS
WITH refreshed AS (
    SELECT max(as_of) AS day
    FROM (SELECT as_of FROM index_monthly UNION ALL SELECT as_of FROM rates WHERE revision IS NULL)
)
SELECT rates.* FROM rates, refreshed
WHERE (standing <> 'estimate' AND day BETWEEN offered_from AND coalesce(offered_to, day))
    -- Last year's rates stand in for this year's while its inputs are late, but no older ones.
    OR (offered_to >= day OR standing = 'estimate' OR length(period) > 4) AND offered_from <= day AND period IN (
        SELECT max(period)
        FROM rates, refreshed
        WHERE offered_from <= day AND (length(period) > 4 OR year(offered_from) >= year(day) - 1)
        GROUP BY length(period)
    )
ORDER BY standing = 'estimate', decision, technology, option, size_from_kw, first_year, hours DESC, band;
