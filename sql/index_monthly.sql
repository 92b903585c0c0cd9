-- Every series by month, with each chain-linked index beside its bases.
CREATE TABLE index_monthly AS
SELECT series, month, value, known_on, frequency, series AS source_series, 1::DOUBLE AS link_factor
FROM monthly
UNION ALL
SELECT chain, month, value * factor, known_on, frequency, series, factor
FROM monthly
JOIN chain_links USING (series)
WHERE coalesce(month > after_month, true) AND coalesce(month <= through_month, true);
