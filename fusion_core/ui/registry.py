"""The workspaces of all visitors, each under a token that cannot be guessed."""

import secrets
import threading
import time
from collections.abc import Callable

from fusion_core.ui.workspace import Workspace

IDLE_SECONDS = 12 * 3600


class Registry:
    """Holds workspaces in memory, and forgets those that nobody has opened for `IDLE_SECONDS`."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._workspaces: dict[str, Workspace] = {}
        self._last_opened: dict[str, float] = {}
        self._lock = threading.Lock()

    def open(self, token: str | None) -> tuple[str, Workspace]:
        """The workspace under a token. An unknown token gets a new workspace and token, so no visitor picks one."""
        with self._lock:
            now = self._clock()
            for idle in [old for old, opened in self._last_opened.items() if now - opened > IDLE_SECONDS]:
                del self._last_opened[idle]
                self._workspaces.pop(idle).cancel_jobs()
            if token is None or token not in self._workspaces:
                token = secrets.token_urlsafe(32)
                self._workspaces[token] = Workspace()
            self._last_opened[token] = now
            return token, self._workspaces[token]


REGISTRY = Registry()
