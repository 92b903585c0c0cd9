"""What plants are offered, and publishing a period's rates so that they can be proved later.

Offers. Start at `offers`, which says what one is and which holds on a day. `announced` reads the
regulators' decisions, `standing` adds this workspace's publications and estimates, `lookup`
answers `feedin rate`, and `tables` gives the warehouse's rows.

Publications. Start at `publishing`. A `draft` is shown by `preview`, and then stored with its
seal: the whole calculation as data (`seal` is the format, `seal_writer` writes it and `sealed`
runs it again). `archive` opens stored publications, `verifying` checks them, and `bundles` packs
one as a ZIP file.

Comparisons. `differences` compares two sets of `period_rates`, and `attribution` splits a change
among its drivers. `reconciliation` compares feedin's results with figures that others printed.
"""
