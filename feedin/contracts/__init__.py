"""Signed agreements: the rate in force under each, and what is due for its metered energy.

Start at `pricing.price_month`, which gives one agreement's rate in one month.

Reading     `register` and `readings` read the user's two files, through `input_table`.
Terms       `market` finds the offer of the signing day, and `clauses` reads the clause files.
            `terms` joins the two with the signed rates.
Pricing     `pricing` works out each part of the rate, and `moves` indexes it. `priced_register`
            prices a whole register, and prices alike agreements only once (`price_sharing`).
Paying      `matched_readings` ties each reading to its contract, `payments` gives the amounts,
            `arrears` explains past payments, and `statement` makes the rows.
Other uses  `rate_table` for a refresh, `bill` for a review, `projection` for a planned plant.

To add a kind of move:

1. Declare it in `clauses.py`, in `MoveKind`. A new way to follow a basket of indices is one more
   value of `Move.mode`; list it in `Move.has_base` if it measures from a fixed base. A move with
   no basket takes no `mode`: give it a key of its own in `Move`, as `step` has, and name that key
   in `Move.kind` and `Move._check_keys_agree`.
2. Apply it in `moves.py`: write one function, and list it in `_FUNCTION_OF_KIND`. Add a step to
   `context.trace` for each choice that it makes, such as ignoring a change, or `explain` cannot
   show why.
3. If it reads a date in a new way, add that to the keys of `price_sharing.py`. Otherwise two
   agreements, or two months, that differ only in that date would be given one price.
4. Add an example to `MOVES` in `tests/contracts/test_moves.py`. A test there then checks step 3.
"""
