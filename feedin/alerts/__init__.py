"""What to tell the people who run a workspace, and telling them once.

Each kind of alert is raised and worded in one place. In that file, search for `kind="<its kind>"`:

    quarantine        conditions.py
    stale series      conditions.py (feedin/estimates/series_status.py decides what is stale)
    tariff move       conditions.py
    failed run        conditions.py
    published tariff  published.py
    corrected code    published.py
    collar            feedin/methods/rooftop/collar.py
    expired window    feedin/methods/escalation/quarters.py
    test              addresses.py, which also frames the subject and body of every message

An alert's `title`, `happened` and `action` can be reworded freely. An alert that is already stored
keeps its wording, so try the new one in a test, as `tests/alerts/test_conditions.py` does. Its
`kind` and `key` say which event it is, so a change to them, or to text that the key holds, sends
past alerts again.

`conditions.current_alerts` gathers the alerts in a refresh. `outbox` stores them and sends each
once, through `addresses`. `immediate` does both outside a refresh.
"""
