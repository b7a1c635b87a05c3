import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # on a busy machine its threads cost tenfold

import pytest

from spps_dashboard.work import runner


@pytest.fixture(autouse=True)
def no_answers_from_other_tests():
    runner._ANSWERS.clear()
