CREATE MACRO rate_in_force(signing_day) AS TABLE
WITH open AS (
    FROM rates WHERE signing_day::DATE BETWEEN offered_from AND coalesce(offered_to, 'infinity'::DATE)
)
FROM open
WHERE standing <> 'estimate' OR NOT EXISTS (
    FROM open AS offer
    WHERE offer.standing <> 'estimate' AND offer.technology = open.technology
        AND split_part(offer.unit, '/', 1) = split_part(open.unit, '/', 1)
        AND offer.size_from_kw < coalesce(open.size_to_kw, 'infinity'::DOUBLE)
        AND open.size_from_kw < coalesce(offer.size_to_kw, 'infinity'::DOUBLE)
);

COMMENT ON MACRO TABLE rate_in_force IS 'The offers to a contract signed on a day; an estimate only where there is none';

CREATE MACRO order_in_force(signing_day) AS TABLE
FROM order_rates WHERE signing_day::DATE BETWEEN offered_from AND coalesce(offered_to, 'infinity'::DATE);

COMMENT ON MACRO TABLE order_in_force IS 'The rates of other regulators'' orders on a day';
