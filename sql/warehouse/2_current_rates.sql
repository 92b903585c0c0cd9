CREATE VIEW current_rates AS
SELECT * FROM rates
WHERE period IN (
    SELECT max(period)
    FROM rates, (SELECT max(as_of) AS refreshed_on FROM (SELECT as_of FROM index_monthly UNION ALL SELECT as_of FROM rates WHERE revision IS NULL))
    -- Last year's rates stand in for this year's while its inputs are late, but no older ones.
    WHERE offered_from <= refreshed_on AND (length(period) > 4 OR year(offered_from) >= year(refreshed_on) - 1)
    GROUP BY length(period)
);
