-- The total rates of the tariff tables: as published where they are, and otherwise as computed.
CREATE MACRO _by_period() AS TABLE
WITH computed AS (
    SELECT quarter AS period, * EXCLUDE (quarter) FROM quarterly_rates
    UNION ALL BY NAME
    SELECT year::VARCHAR AS period, * EXCLUDE (year) FROM tariffs_annual
),
dated AS (
    SELECT
        *,
        make_date(substr(period, 1, 4)::INTEGER, coalesce(TRY_CAST(substr(period, 6) AS INTEGER), 1) * 3 - 2, 1) AS offered_from,
        period IN (SELECT period FROM publications WHERE NOT superseded AND effective_from IS NULL) AS is_published
    FROM computed
    WHERE component = 'total' AND in_force
)
SELECT
    period, offered_from,
    (offered_from + to_months(CASE WHEN length(period) = 4 THEN 12 ELSE 3 END))::DATE - 1 AS offered_to,
    method, technology, band, option, hours, first_year, last_year, rate, unit, NULL::INTEGER AS revision,
    'estimate' AS standing, method || ' ' || period AS decision,
    CASE WHEN offered_as IN ('fixed', 'flat', 'standard', 'new-solar') THEN 'plain' ELSE offered_as END AS scheme,
    coalesce(TRY_CAST(regexp_extract(band, '^([0-9.]+)[-+]', 1) AS DOUBLE), 0) AS size_from_kw,
    TRY_CAST(regexp_extract(band, '^[0-9.]+-([0-9.]+)$', 1) AS DOUBLE) AS size_to_kw,
    NULL::VARCHAR AS source, as_of, stand_ins, sample, assumed, warnings, provisional, apart, is_published
FROM dated;

CREATE VIEW rates AS
SELECT
    period, offered_from, offered_to, method, technology, band, option, hours, first_year, last_year,
    rate, unit, revision, as_of, stand_ins, sample, assumed, warnings,
    standing, decision, scheme, size_from_kw, size_to_kw, source, provisional
FROM (
    FROM offers
    UNION ALL BY NAME
    FROM _by_period() WHERE NOT apart AND NOT is_published
);

CREATE VIEW order_rates AS
WITH orders AS (
    SELECT
        r.* EXCLUDE (apart, is_published) REPLACE (
            coalesce(p.rate, r.rate) AS rate,
            p.revision AS revision,
            CASE WHEN p.rate IS NULL THEN r.standing ELSE 'published' END AS standing
        )
    FROM _by_period() AS r
    LEFT JOIN (
        FROM publications WHERE component = 'total' AND in_force AND NOT superseded AND effective_from IS NULL
    ) AS p USING (period, method, technology, band, option, hours, first_year)
    WHERE apart
)
SELECT * REPLACE ((
    SELECT min(next.offered_from) - 1
    FROM orders AS next
    WHERE next.offered_from > orders.offered_from
        AND (next.method, next.technology, next.unit) = (orders.method, orders.technology, orders.unit)
        AND split_part(next.option, 'subsidy', 1) = split_part(orders.option, 'subsidy', 1)
) AS offered_to)
FROM orders;
