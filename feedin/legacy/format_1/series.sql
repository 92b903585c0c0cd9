-- From stored values to linked months, and the observations behind each, as in release 0.1.

-- A reading is an observation when it is a period's first value or revises the one before.
-- Between two files known on one day, the one ingested later is the revision.
CREATE VIEW observations AS
FROM readings
QUALIFY value IS DISTINCT FROM lag(value) OVER (
    PARTITION BY series, frequency, period ORDER BY known_on, delivery
);

-- Each period's value on the day asked for, and the last day on which a file repeated it.
CREATE VIEW known AS
WITH confirmed AS (
    SELECT series, frequency, period, max(known_on) AS confirmed_on
    FROM readings, asked
    WHERE known_on <= as_of
    GROUP BY ALL
)
SELECT observations.*, confirmed_on
FROM observations
JOIN confirmed USING (series, frequency, period)
WHERE known_on <= confirmed_on
QUALIFY row_number() OVER (
    PARTITION BY series, frequency, period ORDER BY known_on DESC, delivery DESC
) = 1;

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
)
-- The publisher's monthly figure wins, then the finest frequency.
FROM (FROM whole_dated_months UNION ALL FROM whole_step_months)
QUALIFY rank() OVER (
    PARTITION BY series, month
    ORDER BY list_position(['monthly', 'step', 'daily', 'weekly', 'irregular'], frequency)
) = 1;

-- Sums are ordered so that the last digit is the same on every run.
CREATE TABLE monthly AS
SELECT
    series,
    month,
    CASE WHEN min(value) = max(value) THEN min(value)
        ELSE sum(weight * value ORDER BY period) / sum(weight) END AS value,
    max(known_on) AS known_on,
    frequency
FROM month_weights
JOIN known USING (series, frequency, period)
GROUP BY series, month, frequency;

-- Which months each base of an index serves, and the factor that puts it on the newest base.
CREATE TABLE chain_links AS
WITH RECURSIVE started AS (
    -- A base takes over once it has a month after the last month of the base before it.
    SELECT chain, series, position, last_month
    FROM bases
    JOIN (SELECT series, max(month) AS newest FROM monthly GROUP BY series) USING (series)
    QUALIFY coalesce(newest > lag(last_month) OVER (PARTITION BY chain ORDER BY position), true)
),
spans AS (
    -- With no base before it, a base serves for every month that it covers.
    SELECT newer.*, older.series AS older, older.last_month AS after_month
    FROM started AS newer
    LEFT JOIN started AS older ON older.chain = newer.chain AND older.position = newer.position - 1
),
linked AS (
    SELECT chain, series, older, after_month, NULL::DATE AS through_month, 1::DOUBLE AS factor
    FROM spans
    WHERE position = (SELECT max(position) FROM spans AS other WHERE other.chain = spans.chain)

    UNION ALL

    -- If either base lacks the link month, the older months stay missing.
    SELECT spans.chain, spans.series, spans.older, spans.after_month, spans.last_month,
        linked.factor * new_level.value / old_level.value
    FROM linked
    JOIN spans ON spans.series = linked.older
    JOIN monthly AS new_level ON new_level.series = linked.series AND new_level.month = linked.after_month
    JOIN monthly AS old_level ON old_level.series = spans.series AND old_level.month = linked.after_month
)
FROM linked;

-- Every series by month, with each chain-linked index beside its bases.
CREATE TABLE index_monthly AS
SELECT series, month, value, known_on, frequency, series AS source_series, 1::DOUBLE AS link_factor
FROM monthly
UNION ALL
SELECT chain, month, value * factor, known_on, frequency, series, factor
FROM monthly
JOIN chain_links USING (series)
WHERE coalesce(month > after_month, true) AND coalesce(month <= through_month, true);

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
