"""Where the dashboard's chains run: on this machine's threads, or on the Dask cluster of `gluefuse --scheduler`."""

import os
from concurrent.futures import Executor

from fusion_core.model.dask_executor import SCHEDULER_VARIABLE, connect


def executor() -> Executor | None:
    """The `executor` argument for every fit. Call it inside a job, since connecting can take a while."""
    address = os.environ.get(SCHEDULER_VARIABLE)
    return connect(address) if address else None
