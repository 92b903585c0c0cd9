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
