"""The roles that follow from the files' proposal and the user's changes to it."""

from collections.abc import Mapping
from dataclasses import dataclass

from fusion_core.study.lining_up import ASKED_IN
from fusion_core.study.roles import Roles
from fusion_core.surveys.labels import spelling_key

UNUSED = "unused"


@dataclass(frozen=True)
class RoleChoices:
    """What decides the roles. Columns are known by their `spelling_key`.

    Attributes
    ----------
    columns
        A slot -> its file's column names, by key.
    weights
        The keys of the weight columns.
    changes
        A key -> its role, where the user overruled the proposal.
    """

    columns: Mapping[str, Mapping[str, str]]
    weights: set[str]
    changes: Mapping[str, str]

    def candidates(self, role: str) -> dict[str, str]:
        """The columns that could take a role, by key."""
        first, *others = (self.columns[slot] for slot in ASKED_IN[role])
        allowed = set(first).intersection(*others) - self.weights
        return {key: name for key, name in first.items() if key in allowed}

    def settle(self, proposal: Roles) -> dict[str, list[str]]:
        """Role -> columns: the proposal, with those of the user's changes that the files allow."""
        role_of = {spelling_key(name): role for role in ASKED_IN for name in getattr(proposal, role)}
        candidates = {role: self.candidates(role) for role in ASKED_IN}
        role_of |= {key: role for key, role in self.changes.items() if role == UNUSED or key in candidates[role]}
        return {
            role: [name for key, name in names.items() if role_of.get(key) == role]
            for role, names in candidates.items()
        }

    def unused(self, proposal: Roles) -> dict[str, str]:
        """Each column of any file that is neither a question nor a weight, and why."""
        used = {spelling_key(name) for names in self.settle(proposal).values() for name in names} | self.weights
        reasons = {spelling_key(name): reason for name, reason in proposal.unused.items()}
        reasons |= {key: "you left it out" for key, role in self.changes.items() if role == UNUSED}
        columns = {key: name for names in self.columns.values() for key, name in names.items()}
        return {name: reasons.get(key, "") for key, name in columns.items() if key not in used}
