"""Who runs a sweep's blocks: this machine's cores, or a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

from feedin.errors import FeedinError
from feedin.extras import require

CONNECT_SECONDS = 10


@contextmanager
def workers(
    cores: int, scheduler: str | None, *, compiled: bool = False
) -> Iterator[tuple[Executor, int]]:
    """Give an executor, and the number of blocks to keep under way on it.

    It runs on `cores` of this machine, or on the Dask cluster at the address `scheduler`.
    """
    if scheduler is None:
        # Threads would queue for Python's lock between NumPy's short operations.
        pool_type = ThreadPoolExecutor if compiled or cores == 1 else ProcessPoolExecutor
        with pool_type(cores) as pool:
            yield pool, 2 * cores
        return
    require("dask", "--scheduler", "distributed")
    # Imported late: it is an optional extra.
    from distributed import Client

    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FeedinError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        slots = sum(client.nthreads().values())
        if not slots:
            raise FeedinError(f"The scheduler at {scheduler} has no workers. Start some.")
        # Dask runs a dead worker's blocks again elsewhere.
        yield client.get_executor(pure=False), 2 * slots
