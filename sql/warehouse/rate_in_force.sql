CREATE MACRO rate_in_force(signing_day) AS TABLE
SELECT * FROM rates WHERE signing_day::DATE BETWEEN offered_from AND offered_to;

COMMENT ON MACRO TABLE rate_in_force IS 'The rates on offer to a contract signed on a day';
