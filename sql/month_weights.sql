-- The observations that make up each whole month, and the weight of each.
CREATE TABLE month_weights AS
WITH steps AS (
    -- A step holds until the next one, or until the last day on which a file showed it.
    SELECT *, coalesce(lead(period) OVER (PARTITION BY series ORDER BY period) - 1, confirmed_on) AS until
    FROM known
    WHERE frequency = 'step'
),
step_months AS (
    SELECT *, unnest(generate_series(date_trunc('month', period), until, INTERVAL 1 MONTH))::DATE AS month
    FROM steps
),
whole_step_months AS (
    SELECT series, month, frequency, period, least(until, last_day(month)) - greatest(period, month) + 1 AS weight
    FROM step_months
    QUALIFY sum(weight) OVER (PARTITION BY series, month) = day(last_day(month))
),
dated AS (
    SELECT
        series, frequency, period, date_trunc('month', period)::DATE AS month,
        min(period) OVER in_month AS first_seen,
        max(period) OVER in_month AS last_seen,
        max(confirmed_on) OVER in_month AS seen_on,
        max(hole) OVER in_month AS longest_hole,
        max(period) OVER (PARTITION BY series, frequency) AS series_end
    FROM (
        SELECT *, period - lag(period) OVER (PARTITION BY series, frequency, date_trunc('month', period) ORDER BY period) AS hole
        FROM known
        WHERE frequency <> 'step'
    )
    WINDOW in_month AS (PARTITION BY series, frequency, date_trunc('month', period))
),
whole_dated_months AS (
    SELECT series, month, frequency, period, 1 AS weight
    FROM dated
    WHERE CASE frequency
        WHEN 'monthly' THEN true
        -- Auctions keep no calendar, so only the passing of the month ends it.
        WHEN 'irregular' THEN seen_on >= last_day(month) OR series_end > last_day(month)
        -- The values must reach both ends of the month, give or take a week of holidays, and lie
        -- at most 15 days apart. In a series' newest month only a weekend, or the rest of a weekly
        -- step, may be left.
        ELSE first_seen - month <= 7 AND coalesce(longest_hole, 0) <= 15 AND CASE
            WHEN series_end > last_day(month) THEN last_day(month) - last_seen <= 7
            WHEN frequency = 'weekly' THEN last_day(month) - last_seen < 7
            ELSE last_day(month) - last_seen <= CASE isodow(last_seen) WHEN 5 THEN 2 WHEN 6 THEN 1 ELSE 0 END
        END
    END
),
given AS (
    -- The publisher's monthly figure wins, then the finest frequency.
    FROM (FROM whole_dated_months UNION ALL FROM whole_step_months)
    QUALIFY rank() OVER (
        PARTITION BY series, month
        ORDER BY list_position(['monthly', 'step', 'daily', 'weekly', 'irregular'], frequency)
    ) = 1
),
totals AS (
    SELECT series, month, sum(weight)::BIGINT AS total FROM given GROUP BY ALL
),
holes AS (
    -- A month that was never published rests on its neighbours, unless a gap that nobody has
    -- declared lies between.
    SELECT hole.*, older.month AS older, older.total AS older_total, newer.month AS newer, newer.total AS newer_total
    FROM unpublished AS hole
    ASOF JOIN totals AS older ON older.series = hole.series AND older.month <= hole.month
    ASOF LEFT JOIN totals AS newer ON newer.series = hole.series AND newer.month > hole.month
    WHERE older.month < hole.month
),
spanned AS (
    SELECT *, CASE rule WHEN 'previous' THEN (month + INTERVAL 1 MONTH)::DATE ELSE newer END AS until
    FROM holes
    WHERE datediff('month', older, until) - 1 = (
        SELECT count(DISTINCT other.month) FROM unpublished AS other
        WHERE other.series = holes.series AND other.month > holes.older AND other.month < until
    )
)
SELECT *, NULL::VARCHAR AS rule FROM given
UNION ALL
SELECT series, spanned.month, frequency, period, weight * CASE
    WHEN rule = 'previous' THEN 1
    WHEN given.month = older THEN datediff('month', spanned.month, newer) * newer_total
    ELSE datediff('month', older, spanned.month) * older_total END, rule
FROM spanned
JOIN given USING (series)
WHERE given.month = older OR (given.month = newer AND rule = 'interpolate');
