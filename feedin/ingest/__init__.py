"""From a file or download to validated observations. Start with `intake`.

A file takes these steps:

1. It arrives by `local_files`, `inbox` or `fetching`, or `sample` generates it.
2. `reader` finds a series' dates and values in it.
3. `comparison` and `evidence` measure each row against its neighbours and the stored values.
4. `validation` runs the checks in `rules` on those measures.
5. `intake` stores the file, or quarantines it. `delivery_decisions` and `rereading` can change
   that later.

To change one series' limits, edit `plausible`, `jump` or `revision` in its entry in `sources/`.
To add a validation rule, for one series or for all, follow the steps at the top of `rules.py`.
"""
