-- Every series by month, with each chain-linked index beside its bases, or in place of the base
-- that has its name.
CREATE TABLE index_monthly AS
SELECT
    series, month, value, known_on, frequency, series AS source_series, 1::DOUBLE AS link_factor,
    provisional, filled_by
FROM monthly
WHERE series NOT IN (SELECT chain FROM bases)
UNION ALL
SELECT chain, month, value * factor, known_on, frequency, series, factor, provisional, filled_by
FROM monthly
JOIN chain_links USING (series)
WHERE coalesce(month > after_month, true) AND coalesce(month <= through_month, true);
