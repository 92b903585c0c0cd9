"""Great Expectations, with no project folder and no analytics. It is imported on first use."""

import os
from functools import cache
from typing import Any


@cache
def great_expectations() -> tuple[Any, Any]:
    """Return the library's module, and a batch definition that takes any DataFrame."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("feedin").add_dataframe_asset("delivery")
    return gx, asset.add_batch_definition_whole_dataframe("rows")


def flagged_indexes(result: Any) -> list[int]:
    """Return the rows that failed one expectation. Raise if it failed without testing them."""
    flagged = result.result.get("unexpected_index_list") or []
    if not result.success and not flagged:
        kind = result.expectation_config.type
        raise RuntimeError(f"{kind} could not run: {result.exception_info}")
    return [int(index) for index in flagged]
