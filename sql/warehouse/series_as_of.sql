CREATE MACRO series_as_of(wanted, as_of_day) AS TABLE
SELECT period, value, known_on, frequency
FROM observations
WHERE series = lower(wanted) AND known_on <= as_of_day::DATE
QUALIFY row_number() OVER (PARTITION BY frequency, period ORDER BY known_on DESC, arrival DESC) = 1
ORDER BY period;

COMMENT ON MACRO TABLE series_as_of IS 'A series as it was known on a day, in the publisher''s unit';
