"""The workspace on disk. Start with `workspace` for its layout and `ledger` for its history.

The record, which is only ever added to:

- `ledger`: every file received, decision taken and period published. `chain` and `marker` keep
  its entries on disk, linked by hashes.
- `observations`: the values of each file received. `vintages` gives them as known on a day.
- `publications`: the frozen rates of each published period.
- `settings_history`: each version of the user's catalogue and parameter files.

What a refresh derives from the record, and can make again:

- `staging`: each asset's latest rows, from which `warehouse` builds the DuckDB file.
- `schema` declares the warehouse's tables, and `queries` reads them.
- `freshness` says whether the warehouse is up to date.
"""
