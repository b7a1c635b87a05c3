import random

import mpmath
import pytest

from spps_dashboard.style.text import about_the_ends, number, rounded


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (3.14159265, 2e-4, "3.142"),
        (3.14159265, 6e-4, "3.14"),
        (0.99999999998, 2e-11, "1.0000000000"),
        (-26.58, 0.3, "−27"),
        (26.58, 90.0, ""),
        (16.62, 0.57, "16.6 ± 0.6"),
        (-163.4, 12.0, "−163 ± 13"),
        (123456.0, 40.0, "1.235×10⁵"),
        (1.5e-20, 1e-23, "1.50×10⁻²⁰"),
        (3e-16, 1e-14, "0 ± 10⁻¹³"),
        (1.234 - 5.678j, 0.004, "1.23 − 5.68i"),
        (1.0, float("nan"), ""),
    ],
)
def test_only_digits_that_are_right_are_written(value, error, text):
    assert rounded(value, error) == text


def test_what_is_written_is_within_one_unit_of_the_truth():
    generator = random.Random(1)
    for _ in range(300):
        truth, error = (
            generator.uniform(-99, 99),
            generator.choice([-1, 1]) * 10 ** generator.uniform(-10, -2),
        )
        text = rounded(truth + error, abs(error))
        assert abs(float(text.replace("−", "-")) - truth) <= 10.0 ** -len(text.partition(".")[2])


def test_many_digits_are_kept():
    with mpmath.workdps(50):
        pi = +mpmath.pi
    assert rounded(pi, 4e-31) == "3.141592653589793238462643383280"


def test_short_numbers():
    assert number(99.9, 2) == "100"
    assert [number(z) for z in (-0.0, -1.5e7, 2 - 1j)] == ["0", "−1.5×10⁷", "2 − 1i"]


def test_a_label_leaves_out_a_part_that_is_only_rounding():
    values = 0.223 + 6e-15j, 3e-16 - 2j, 1 + 1e-7j, 1e-30j
    assert [number(z) for z in values] == ["0.223", "0 − 2i", "1 + 1×10⁻⁷i", "0 + 1×10⁻³⁰i"]


def test_like_notes_on_the_two_ends_become_one():
    assert about_the_ends(["At x = −1: odd.", "At x = 1: odd."]) == ["At x = −1 and x = 1: odd."]
    assert about_the_ends(["At x = 0: odd.", "At x = ∞: far."]) == ["At x = 0: odd.", "At x = ∞: far."]
    assert about_the_ends(["", "At x = 1: odd."]) == ["At x = 1: odd."]
