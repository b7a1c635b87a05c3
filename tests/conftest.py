import pytest

from spps_dashboard.work import runner


@pytest.fixture(autouse=True)
def no_answers_from_other_tests():
    runner._ANSWERS.clear()
