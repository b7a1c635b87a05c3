"""Several server processes on one port."""

import mmap
import os

from tornado.process import fork_processes


class Siblings:
    """Making one forks so many processes, and returns in each of them."""

    def __init__(self, size: int) -> None:
        self._parent = os.getpid()
        self._visitors = memoryview(mmap.mmap(-1, 4 * size)).cast("i")  # each one's, in shared memory
        self._number = fork_processes(size)
        self.is_last = self._number == size - 1

    @property
    def is_orphaned(self) -> bool:
        return os.getppid() != self._parent

    def excess(self, visitors: int) -> int:
        """Tell the others how many visitors this process has; and by how many that exceeds the fewest."""
        self._visitors[self._number] = visitors
        return visitors - min(self._visitors)
