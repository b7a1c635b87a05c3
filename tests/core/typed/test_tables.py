"""Tables: their curves, their files, and what is refused."""

import mpmath
import numpy as np
import pytest

import spps_core
from spps_core import InputError, Problem, solve

X, Y = (0, 0.5, 1.25, 2), (12, -4.5, 1500, 0.125)
PLAIN = "depth,speed\n0,12\n0.5,-4.5\n1.25,1500\n2,0.125\n"


def loaded(folder, content, keys=""):
    (folder / "data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    (folder / "p.toml").write_text(f'q = "V(x)"\ninterval = [0, 2]\n[tables.V]\nfile = "data.csv"\n{keys}')
    return spps_core.load(folder / "p.toml")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.partition("\n")[2],
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace(",", ", ").replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        "Température (°C)\nTiefe;v\nm;m/s\n0;12\n0,5;-4,5\n;\n1,25;1 500\n2;0,125\n".encode("cp1252"),
        "Глубина;Скорость\n0;12\n0,5;-4,5\n1,25;1.500,0\n2;0,125".encode("cp1251"),
        "# Run 5, 2024\n# z (m)  c (m/s)\n 2  1.25D-01\n 1.25 1.5e3\n .5  −4.5\n 0 12\nEND\n",
        "Cast 7 of 12\n4\n0 12\n0,5 -4,5\n1,25 1500\n2 0,125\n",
        'Points,4\n"z","c"\n"0","12"\n"0,5","-4,5"\n"1,25","1500"\n"2","0,125"\n',
        "site,z,c,\nA,0,12,\nA,0.5,-4.5,\nB,1.25,1500,\nB,2,0.125,\n",
    ],
)
def test_files_as_they_are_saved(tmp_path, content):
    table = loaded(tmp_path, content).tables["V"]
    assert (table.x, table.y) == (X, Y)


def test_columns_by_heading_or_number(tmp_path):
    content = "n,Speed (m/s),depth\n" + "".join(f"{k},{y},{x}\n" for k, (x, y) in enumerate(zip(X, Y)))
    for keys in ('x = "depth"\ny = "speed"', "x = 3\ny = 2"):
        assert loaded(tmp_path, content, keys).tables["V"].y == Y
    with pytest.raises(InputError, match=r"one of the columns: 1 \(n\)"):
        loaded(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (PLAIN.replace("-4.5", ""), "line 3: the cell in column 2 is empty"),
        (PLAIN.replace("0,12", "0,"), "line 2: the cell in column 2 is empty"),
        (PLAIN.replace("0,12", "0,NaN"), "line 2: .*NaN"),
        (PLAIN.replace("0,12", "#REF!,12"), "line 2: .*#REF!"),
        (PLAIN.replace("0,12", "about 0,12"), "line 2: .*about 0"),
        (PLAIN.replace("1.25", "0.5"), "repeated, in lines 3 and 4"),
        (PLAIN.replace("1.25", "0.25"), "line 4: x = 0.25 follows 0.5"),
        (PLAIN.replace("\n2,", "\n1.9,"), "run from 0 to 1.9, but q needs it from 0 to 2"),
        ("0;1,500\n1;2,250\n2;750\n", "line 1: 1,500 is ambiguous"),
        ("0;1.500\n1;2.250\n2;750\n", "line 1: 1.500 is ambiguous"),
        ("0;1,5\n1;2.25\n2;7\n", "line 2: .*another decimal mark"),
        ("z,c\n0,1\n0,5,2\n1,3\n2,7\n", "line 3 has 3 cells"),
        ("no numbers here", "two columns"),
    ],
)
def test_nothing_is_guessed(tmp_path, content, named):
    with pytest.raises(InputError, match=named) as refusal:
        loaded(tmp_path, content)
    assert refusal.value.field == "tables.V"


def test_saving_embeds_the_table_and_text_reads_no_disk(tmp_path):
    problem = loaded(tmp_path, PLAIN)
    assert spps_core.loads(spps_core.dumps(problem)) == problem
    assert Problem(q="V(x)", interval=(0, 2), tables={"V": {"file": tmp_path / "data.csv"}}).q == problem.q
    with pytest.raises(InputError, match="file of its own"):
        spps_core.loads(f"interval = [0, 2]\n[tables.V]\nFile = '{tmp_path / 'data.csv'}'")


@pytest.mark.parametrize("rows", [3, 4, 5, 40])
def test_a_spline_through_a_polynomial_is_the_polynomial(rows):
    generator = np.random.default_rng(rows)
    x, cubic = np.sort(generator.uniform(-1, 1, rows)), np.poly1d(generator.normal(size=min(rows, 4)))
    problem = Problem(q="V(x)", r="9 + V'(x)", interval=x[[0, -1]], tables={"V": (x, cubic(x))})
    t = np.linspace(x[0], x[-1], 50)
    np.testing.assert_allclose(problem.sample(t)[1:], [cubic(t), 9 + cubic.deriv()(t)], atol=1e-10)


@pytest.mark.parametrize(
    ("table", "q", "same"),
    [
        ({"x": [0, 0.1, 3], "y": [0.1, 0, 2.9], "interpolation": "linear"}, "V(x)", "abs(x - 0.1)"),
        ({"x": [0, 0.7, 3], "y": [1, 5.1, 9], "interpolation": "step"}, "V", "where(x < 0.7, 1, 5.1)"),
        (
            {"x": [0, 0.7, 2], "y": [1, 5, 9], "interpolation": "step"},
            "V(|x - 1|)",
            "where(|x - 1| < 0.7, 1, 5)",
        ),
        ({"x": [0, 0.3, 0.7, 1], "y": [0, 0.09, 0.49, 1]}, "where(x < 1, V(x), 0)", "x^2*(x < 1)"),
    ],
)
def test_rows_are_panel_edges_with_many_digits(table, q, same):
    tabulated, plain = Problem(q=q, interval=(0, 3), tables={"V": table}), Problem(q=same, interval=(0, 3))
    with mpmath.workdps(40):
        assert (
            abs(solve(tabulated, 1, digits=25).eigenvalues[0] - solve(plain, 1, digits=25).eigenvalues[0])
            < 1e-24
        )


def test_the_note_gives_the_move_under_another_interpolation():
    x = np.linspace(-8, 8, 801)
    spectrum = solve(Problem(q="V(x)", interval=(-8, 8), tables={"V": (x, x**2)}), 3)
    np.testing.assert_allclose(spectrum.eigenvalues, [1, 3, 5], rtol=1e-11)
    assert f"linear interpolation of V, eigenvalue 0 moves by {0.02**2 / 6:.1e}" in spectrum.notes[0]


@pytest.mark.parametrize(
    ("table", "named"),
    [
        (([0, 1], [1]), "x has 2 numbers, but y has 1"),
        (([0, 4], [1, np.nan]), "row 2"),
        (([0, 4], ["a", "b"]), "real numbers"),
        ((np.arange(50_001), np.arange(50_001)), "50,000 rows"),
        ({"x": [0, 4], "y": [1, 2], "interpolation": "sinc"}, "cubic, linear or step"),
    ],
)
def test_faulty_lists(table, named):
    with pytest.raises(InputError, match=named):
        Problem(q="V(x)", tables={"V": table})
