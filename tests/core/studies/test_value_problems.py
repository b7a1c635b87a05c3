import pickle

import mpmath
import numpy as np
import pytest

from spps_core import Boundary, InputError, Problem, boundary_value, dumps, initial_value, loads, solve

STRING = Problem()
RING = Problem(interval=(0, "2*pi"), coupling="periodic")
BOUNDED = Boundary(kind="bounded")
DRUM = Problem("x", 0, "x", (0, 1), form="textbook", left=BOUNDED)


@pytest.mark.parametrize("lam", [30.0, -9.0, 3 + 2j])
@pytest.mark.parametrize("pieces", [1, 5])
def test_initial_values_on_a_string(lam, pieces):
    result, k = initial_value(STRING, lam, 2, "-1", pieces=pieces), np.emath.sqrt(lam)
    assert result.u == pytest.approx(
        2 * np.cos(k * result.x) - np.sin(k * result.x) / k, rel=1e-12, abs=1e-12
    )
    x = result.points
    assert result.slopes == pytest.approx(-2 * k * np.sin(k * x) - np.cos(k * x), rel=1e-12, abs=1e-12)
    assert result.errors[-1] < 1e-8 and np.iscomplexobj(result.u) == isinstance(lam, complex)


def test_each_piece_starts_from_the_truncated_values_of_the_last():
    h, lam = np.pi / 2, 2.0
    step = np.array([[1 - lam * h**2 / 2, h - lam * h**3 / 6], [-lam * h, 1 - lam * h**2 / 2]])
    result = initial_value(STRING, lam, 1, 3, pieces=2, N=1)
    assert result.partial_sums[1, -1] == pytest.approx((step @ step @ [1, 3])[0], rel=1e-12)
    assert result.log10_c == pytest.approx(np.log10(lam * h**2))


def test_subdivision_rescues_a_long_interval():
    long = Problem(interval=(0, 100))
    assert initial_value(long, 1, N=12).errors[-1] > 1
    result = initial_value(long, 1, N=12, pieces=40)
    assert result.errors[-1] < result.bounds[-1].max() < 1e-8


def test_the_band_is_sharp_where_u0_varies():
    result = initial_value(Problem(q="10*cos(2x)"), 13, N=20)
    assert result.errors[-1] < result.bounds[-1].max() < 10 * result.errors[-1] < 1e-4


@pytest.mark.parametrize("pieces", [1, 3])
@pytest.mark.parametrize("problem", [DRUM, Problem(q="x", interval=(0, "inf")), Problem(r="x - 1.234")])
def test_the_band_holds_at_singular_ends_and_where_r_changes_sign(problem, pieces):
    for lam in (-7, 6.2):
        result = boundary_value(problem, lam, pieces=pieces)
        assert (abs(result.partial_sums - result.u) <= result.bounds).all()
        assert np.isfinite(result.bounds).all()


def test_the_bound_is_attained_where_all_terms_are_positive():
    result = initial_value(STRING, -4, 1, 0, N=6)
    assert result.bounds[6] == pytest.approx(abs(result.partial_sums[6] - np.cosh(2 * result.x)), abs=1e-8)


@pytest.mark.parametrize("seed", range(24))
def test_the_band_is_never_below_the_true_error(seed):
    random = np.random.default_rng(seed)
    a, b, c, alpha, beta = random.uniform(-3, 3, 5).round(3).tolist()
    q = [f"{a}*cos({b}*x)", f"where(x < 0.7, {a}, {b})", f"{a}*x + {b}*i"][seed % 3]
    ends = {"coupling": "periodic"} if seed % 4 == 3 else {"left": Boundary(alpha), "right": Boundary(beta)}
    problem = Problem(f"{(-1) ** (seed // 12)}*(4 + {c}*sin(x))", q, "1 + x/3", (0, 2 + seed % 5), **ends)
    lam = random.uniform(-1, 1) * 10 ** random.uniform(0, 2.3) + 1j * (seed % 5 == 0)
    for method in (initial_value, boundary_value):
        result = method(problem, lam, a, b, N=45, pieces=int(random.choice([1, 1, 3, 9])))
        assert (abs(result.partial_sums - result.u) <= result.bounds).all()


@pytest.mark.parametrize("pieces", [1, 8, 30])
def test_the_band_holds_where_the_solution_is_steep(pieces):
    result = initial_value(STRING, -2e4, pieces=pieces)
    k = np.sqrt(2e4)
    assert (abs(result.partial_sums - np.sinh(k * result.x) / k) <= result.bounds).all()


def test_steep_growth_is_not_taken_for_a_near_eigenvalue():
    assert boundary_value(STRING, -1e6).distance is None


def test_many_digits_against_airy_functions():
    problem = Problem(q="x", interval=(0, 3))
    with mpmath.workdps(70):
        z = -mpmath.mpc("0.1", 2)
        result = initial_value(
            problem, "0.1+2i", mpmath.airyai(z), mpmath.airyai(z, 1), digits=50, N=25, at=[3]
        )
        assert abs(result.values[0] - mpmath.airyai(z + 3)) <= result.error < 1e-48
        assert abs(result.slopes[0] - mpmath.airyai(z + 3, 1)) < 1e-48
    assert pickle.loads(pickle.dumps(result)).errors[-1] < 1e-13


def test_many_digits_cure_the_cancellation_in_the_sums():
    assert initial_value(STRING, 120, N=60).errors[-1] > 1e-6
    result = initial_value(STRING, 120, N=70, digits=30)
    assert result.errors[-1] <= result.bounds[-1].max() < 1e-10


@pytest.mark.parametrize(
    ("problem", "lam", "data", "truth"),
    [
        (STRING, 6.25, (0, 1), lambda x: np.sin(2.5 * x)),
        (STRING, -900, (1, 2), lambda x: np.exp(-30 * x) + 2 * np.exp(30 * (x - np.pi))),
        (
            Problem(left=Boundary("pi/2"), right=Boundary(u="-lambda", du=1)),
            4,
            (2, 2),
            lambda x: np.sin(2 * x),
        ),
        (RING, 0.25, (-2, 0), lambda x: np.cos(x / 2)),
        (RING, -100, (1, -10), lambda x: np.exp(10 * (x - 2 * np.pi))),
        (DRUM, 9, (None, None), np.vectorize(lambda x: float(mpmath.j0(3 * x) / mpmath.j0(3)))),
        (Problem(interval=(0, "inf")), -4, (None, None), lambda x: np.exp(-2 * x)),
    ],
)
def test_boundary_values(problem, lam, data, truth):
    result = boundary_value(problem, lam, *data)
    assert result.u == pytest.approx(truth(result.x), abs=1e-11)


@pytest.mark.parametrize(
    ("problem", "lam", "data", "outcome"),
    [
        (STRING, 4, (0, 1), "no solution"),
        (STRING, 4, (1, 1), "infinitely many"),
        (STRING, 9, (1, 1), "no solution"),
        (STRING, 9, (1, -1), "infinitely many"),
        (STRING, 9, (0, 0), "infinitely many"),
        (RING, 4, (1, 0), "no solution"),
        (RING, 4, (0, 0), "infinitely many"),
        (RING, 0, (1, 0), "infinitely many"),
        (RING, 0, (0, 1), "no solution"),
        (DRUM, 2.404825557695773**2, (0, 1), "no solution"),
    ],
)
def test_an_eigenvalue_says_why_there_is_no_unique_solution(problem, lam, data, outcome):
    with pytest.raises(InputError, match=outcome):
        boundary_value(problem, lam, *data)


def test_an_eigenvalue_is_noticed_behind_a_barrier():
    well = Problem(q="x^2", interval=(-9, 9))
    with pytest.raises(InputError, match="no solution"):
        boundary_value(well, solve(well, 3).eigenvalues[2])


@pytest.mark.parametrize("problem", [STRING, RING])
def test_near_an_eigenvalue_the_distance_is_given(problem):
    result = boundary_value(problem, 4 + 1e-8)
    assert result.distance == pytest.approx(1e-8, rel=0.01) and "ill-conditioned" in result.notes[0]
    assert boundary_value(problem, 5).distance is None


def test_many_digits_come_nearer_to_an_eigenvalue():
    result = boundary_value(STRING, "4.00000000000000000001", digits=30, at=["pi/4"], N=5)
    with mpmath.workdps(80):
        k = mpmath.sqrt(4 + mpmath.mpf(10) ** -20)
        assert (
            abs(result.values[0] - mpmath.sin(k * mpmath.pi / 4) / mpmath.sin(k * mpmath.pi)) <= result.error
        )
    assert result.error < 1e-15 * abs(result.values[0]) and result.distance == pytest.approx(1e-20, rel=0.01)


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda: initial_value(STRING), "lambda"),
        (lambda: initial_value(STRING, 1, du="x"), "du"),
        (lambda: initial_value(STRING, 1, pieces=0), "pieces"),
        (lambda: initial_value(STRING, 1, at=[4]), "at"),
        (lambda: initial_value(DRUM, 1), "a"),
        (lambda: boundary_value(DRUM, 1, left=1), "left"),
        (lambda: boundary_value(Problem(interval=(0, "inf")), 4), "lambda"),
        (lambda: boundary_value(Problem(q="x^2", interval=("-inf", "inf")), 2), "interval"),
    ],
)
def test_refusals_name_the_field(call, field):
    with pytest.raises(InputError) as refusal:
        call()
    assert refusal.value.field == field


def test_the_file_tables():
    problem = loads(
        'interval = [0, "pi"]\n[ivp]\nlambda = 4\nu = 1\ndu = 0\npieces = 3\n[bvp]\nlambda = "1/4"'
    )
    assert loads(dumps(problem)) == problem
    result = initial_value(problem)
    assert len(result.cuts) == 2 and result.u == pytest.approx(np.cos(2 * result.x))
    assert boundary_value(problem, at=["pi/3"]).values == pytest.approx([0.5])
    with pytest.raises(InputError, match=r"ivp\.lamda"):
        loads("interval = [0, 1]\n[ivp]\nlamda = 4")


def textbook(p, q, r, interval, **ends):
    return Problem(p, q, r, interval, form="textbook", **ends)


def bessel(m):
    return textbook("x", f"{m}^2/x", "x", (0, 1), left=BOUNDED), 9, lambda x: mpmath.besselj(m, 3 * x), 1


LEGENDRE = (
    textbook("1 - x^2", 0, 1, (0, 1), right=BOUNDED),
    0.75,
    lambda x: mpmath.hyp2f1(-0.5, 1.5, 1, (1 - x) / 2),
    0,
)
AIRY = textbook(1, "x", 1, (0, "inf")), 0, mpmath.airyai, 0


def assert_honest(result, exact):
    with mpmath.workdps(50):
        for x, u, du, slope_error in zip(result.points, result.values, result.slopes, result.slope_errors):
            assert abs(u - exact(mpmath.mpf(x))) <= result.error
            assert abs(du - mpmath.diff(exact, mpmath.mpf(x))) <= slope_error


@pytest.mark.parametrize(
    ("case", "digits"), [(bessel(0), None), (bessel(2), None), (AIRY, None), (LEGENDRE, None), (LEGENDRE, 18)]
)
def test_values_and_slopes_are_right_up_to_a_cut(case, digits):
    problem, lam, f, regular_end = case
    result = boundary_value(problem, lam, digits=digits, N=2)
    assert_honest(result, lambda x: f(x) / f(regular_end))
    assert max(result.error, *result.slope_errors) < 10.0 ** -((digits or 13) - 3)


def test_a_point_at_a_singular_end_moves_with_a_note():
    result = boundary_value(bessel(2)[0], 9, at=[0, "1e-4"])
    assert 0 < result.points[0] < 0.01 and result.points[1] == 1e-4
    assert "too near the singular end x = 0" in result.notes[-1]


@pytest.mark.parametrize("length", [8, 11, 15, 17])
def test_the_error_of_a_decaying_solution_counts_the_growing_one(length):
    result = initial_value(textbook(1, 0, 1, (0, length)), -2, 1, "-sqrt(2)")
    assert_honest(result, lambda x: mpmath.exp(-mpmath.sqrt(2) * x))


def test_a_slope_has_its_own_scale_of_error():
    result = initial_value(textbook(1, 0, 1, (0, "1e-9")), "1e20", 1, 0, at=["pi/1e10"])
    assert abs(result.slopes[0]) <= result.slope_errors[0] < 1e-3
