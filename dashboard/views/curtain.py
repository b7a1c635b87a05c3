"""What stands in for a lesson's plots while all of them would give the answer away."""

from html import escape
from typing import ClassVar

from .base import View


class Curtain(View):
    title = "Think first"
    watches: ClassVar = {"problem"}
    wide = True

    def update(self, changed: set[str]) -> None:
        equation = f'<div class="tex display">{escape(self.problem.equation_latex())}</div>'
        self.html = f'<div class="curtain">{equation}<p>The plots appear once you have answered.</p></div>'
