CREATE VIEW rates AS
WITH computed AS (
    SELECT
        quarter AS period, 'rooftop' AS method, 'rooftop_solar' AS technology, band,
        'standard' AS option, 'all' AS hours, 1 AS first_year, project_years AS last_year,
        tariff AS rate, 'LKR/kWh' AS unit, as_of, stand_ins, sample, assumed, warnings
    FROM tariffs_quarterly
    UNION ALL
    SELECT
        year::VARCHAR, method, technology, band, option, hours, first_year, last_year,
        rate, unit, as_of, stand_ins, sample, assumed, warnings
    FROM tariffs_annual
    WHERE component = 'total' AND in_force
),
standing AS (
    SELECT *, NULL::INTEGER AS revision
    FROM computed
    WHERE period NOT IN (SELECT period FROM publications)
    UNION ALL
    SELECT
        period, method, technology, band, option, hours, first_year, last_year,
        rate, unit, as_of, stand_ins, false, assumed, '', revision
    FROM publications
    WHERE component = 'total' AND in_force AND NOT superseded
),
dated AS (
    SELECT
        *,
        make_date(substr(period, 1, 4)::INTEGER, coalesce(TRY_CAST(substr(period, 6) AS INTEGER), 1) * 3 - 2, 1) AS offered_from
    FROM standing
)
SELECT
    period, offered_from,
    (offered_from + to_months(CASE WHEN length(period) = 4 THEN 12 ELSE 3 END))::DATE - 1 AS offered_to,
    method, technology, band, option, hours, first_year, last_year, rate, unit, revision,
    as_of, stand_ins, sample, assumed, warnings
FROM dated;
