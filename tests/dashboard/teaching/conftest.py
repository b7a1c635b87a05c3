import re
from pathlib import Path

import pytest

MANUAL = Path(__file__).parents[3] / "docs" / "lesson-format.md"


@pytest.fixture(scope="session")
def sample():
    """The whole lesson that the manual prints."""
    return re.search(r"(?s)````markdown\n(.*?)````", MANUAL.read_text(encoding="utf-8"))[1]


@pytest.fixture(scope="session")
def question():
    """The manual's question, which fits that lesson."""
    return re.findall(r"(?s)````markdown\n(.*?)````", MANUAL.read_text(encoding="utf-8"))[1]


@pytest.fixture
def write(tmp_path):
    def write_file(text, name="mine.md", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write_file
