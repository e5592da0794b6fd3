"""A Dask cluster as an executor. Dask does the scheduling, and reruns the chains of a lost worker."""

import threading
from concurrent.futures import Executor
from typing import Any

from fusion_core.errors import InputError

SCHEDULER_VARIABLE = "GLUEFUSE_SCHEDULER"
_SECONDS_TO_CONNECT = 5
_CLIENTS: dict[str, Any] = {}
_CONNECTING = threading.Lock()


def connect(address: str) -> Executor:
    """An executor for the scheduler at this address, reusing the connection for as long as it lasts."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask, which is not installed. Install the extra gluefuse[dask].") from error
    with _CONNECTING:
        if address not in _CLIENTS or _CLIENTS[address].status != "running":
            try:
                _CLIENTS[address] = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {address}. Check the address and that the scheduler is running, "
                    "or leave --scheduler out to use this machine."
                ) from error
        # Dask would otherwise hash every chain's data to name its task.
        return _CLIENTS[address].get_executor(pure=False)
