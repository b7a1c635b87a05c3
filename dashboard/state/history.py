"""Undo and redo, over snapshots of the state."""

from .choices import Snapshot

DEPTH = 100
# How the page is looked at; undo neither counts nor changes these.
LOOKS = ("theme", "presenting", "enlarged", "tab")


class History:
    def __init__(self) -> None:
        self._steps: list[Snapshot] = []
        self._at = -1

    def can_move(self, by: int) -> bool:
        return 0 <= self._at + by < len(self._steps)

    def record(self, snapshot: Snapshot, amend: bool = False) -> None:
        """Add a step, or with `amend` correct the present one."""
        step = {name: value for name, value in snapshot.items() if name not in LOOKS}
        if self._steps and (amend or step == self._steps[self._at]):
            self._steps[self._at] = step
        else:
            self._steps = [*self._steps[: self._at + 1], step][-DEPTH:]
            self._at = len(self._steps) - 1

    def move(self, by: int) -> Snapshot:
        """The step `by` places on, if there is one; else the present step."""
        self._at += by if self.can_move(by) else 0
        return self._steps[self._at]
