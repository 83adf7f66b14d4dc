"""What is run: a case is one piece of work, which each of its contenders does in its own way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

HAND = "hand-written"
OURS = "entity_views"
POLICIES = "native policies"
POLICIES_BY_ROLE = "native, role per role"

# A statement with pgbench's :variables, or several that take turns from one transaction to the next.
Step = str | tuple[str, ...]


@dataclass(frozen=True)
class Script:
    """One way to do a case's work. Only one step may return rows that matter: the last but a COMMIT."""

    database: str
    steps: tuple[Step, ...]
    settings: Mapping[str, str] = field(default_factory=dict)
    login: str = "app"
    uses_index: str | None = None

    def options(self) -> str:
        return " ".join(f"-c {name}={value}" for name, value in self.settings.items())


@dataclass(frozen=True)
class Case:
    name: str
    # The first contender is the baseline. One with several scripts is represented by its fastest.
    contenders: Mapping[str, list[Script]]
    prepared: bool = True
    constants: Mapping[str, str] = field(default_factory=dict)
    # Integer expressions, in both SQL and pgbench, of :turn (the transaction's number) and the earlier variables.
    variables: Mapping[str, str] = field(default_factory=dict)
    # For a case that writes: the table, which is emptied beforehand and must end up the same for all.
    writes: str | None = None
    warm_seconds: float = 0.1
