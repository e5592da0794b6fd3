"""The workspaces of all visitors, each under a token that cannot be guessed, in memory and on disk."""

import hashlib
import logging
import os
import secrets
import threading
import time
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_data_path

from fusion_core.output.project.folder import ProjectFolder
from fusion_core.ui.saving import restore, to_project
from fusion_core.ui.workspace import Workspace

IDLE_SECONDS = 3600
KEPT_DAYS = 30
_LOG = logging.getLogger("gluefuse")


def data_folder() -> Path:
    """Where visitors' work is kept."""
    return Path(os.environ.get("GLUEFUSE_DATA") or user_data_path("gluefuse", appauthor=False)) / "work"


def _folder(token: str) -> ProjectFolder:
    # Named by a digest, so that a listing of the folders gives no token away.
    return ProjectFolder(data_folder() / hashlib.sha256(token.encode(errors="replace")).hexdigest())


class Desk:
    """One visitor's workspace, and the folder that keeps it."""

    def __init__(self, token: str) -> None:
        self.token, self.workspace, self.problem = token, Workspace(), ""
        self._folder = _folder(token)
        self._lock = threading.Lock()
        self._unread = self._folder.exists
        self._saved = self._signature()
        self.workspace.on_result = self.save

    def _signature(self) -> tuple[object, ...]:
        workspace = self.workspace
        return dict(workspace.uploads), repr(workspace.choices), workspace.demo, dict(workspace.results)

    def read(self) -> None:
        """Bring back the saved work, the first time that this is called."""
        with self._lock:
            if not self._unread:
                return
            self._unread = False
            try:
                restore(self.workspace, self._folder.open())
                self._saved = self._signature()
            except Exception:
                _LOG.warning("Saved work in %s could not be opened", self._folder.path)
                self.problem = "Your earlier work could not be opened, and is left on disk. This is a fresh start."
                self.token = secrets.token_urlsafe(32)
                self._folder = _folder(self.token)

    def save(self) -> None:
        """Write whatever has changed. A failure is left in `problem`, and the work stays in memory."""
        with self._lock:
            signature = self._signature()
            try:
                if signature != self._saved and (self.workspace.uploads or self._folder.exists):
                    self._folder.save(to_project(self.workspace))
                    self._saved, self.problem = signature, ""
                self._folder.touch()
            except Exception as error:
                _LOG.warning("Work could not be saved: %s", error)
                self.problem = "Your work could not be saved on the server. Download the project from Export."

    def delete(self) -> None:
        """Forget everything, here and on disk."""
        with self._lock:
            self.workspace.become(Workspace())
            self._folder.delete()
            self._saved = self._signature()


class Registry:
    """Holds desks in memory for `IDLE_SECONDS` after their last use, and on disk for `KEPT_DAYS`."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._desks: dict[str, Desk] = {}
        self._last_opened: dict[str, float] = {}
        self._next_clearing = 0.0
        self._lock = threading.Lock()

    def desk(self, token: str | None) -> Desk:
        """The desk under a token. An unknown token gets a new desk and token, so no visitor picks one."""
        with self._lock:
            now = self._clock()
            self._clear(now)
            if not isinstance(token, str) or not (token in self._desks or _folder(token).exists):
                token = secrets.token_urlsafe(32)
            desk = self._desks[token] = self._desks.get(token) or Desk(token)
            self._last_opened[token] = now
        desk.read()  # outside the lock, since it may take a while
        with self._lock:
            self._desks[desk.token], self._last_opened[desk.token] = desk, now
        return desk

    def open(self, token: str | None) -> tuple[str, Workspace]:
        """The token and workspace of `desk`."""
        desk = self.desk(token)
        return desk.token, desk.workspace

    def _clear(self, now: float) -> None:
        for token, opened in list(self._last_opened.items()):
            if now - opened > IDLE_SECONDS and not self._desks[token].workspace.active_jobs():
                del self._last_opened[token], self._desks[token]
        if now >= self._next_clearing:
            self._next_clearing = now + IDLE_SECONDS
            try:
                for path in data_folder().glob("?" * 64):
                    if now - path.stat().st_mtime > KEPT_DAYS * 86_400:
                        ProjectFolder(path).delete()
            except OSError as error:
                _LOG.warning("Old work could not be cleared: %s", error)


REGISTRY = Registry()
