"""Variables and designs from CSV files."""

import numpy as np
import pytest

import hidimo
from hidimo.core.errors import InputError
from hidimo.problems.variable_table import read_variables
from hidimo.tables.designs import read_designs

NAMES, VALUES = ["Dicke µm", "résistance", "span"], [[-0.5, 1200.25], [2, 3.5], [0.001, 7]]


@pytest.fixture
def save(tmp_path):
    def saved(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return saved


def test_variables_take_usual_words_and_ignore_other_columns(save):
    variables = read_variables(
        save("Parameter;Unit;Min;Max;Type;Scale\nr;Ω;0,1;10;Continuous;LOG\nn;;1;5;int\nflap;;;;bool\n")
    )
    problem = hidimo.Problem(None, **variables)
    assert problem.variable_names == ["r", "n", "flap"]
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([0.1, 1, 0], [10, 5, 1])
    assert (problem.log.tolist(), problem.discrete.tolist()) == ([True, False, False], [False, True, True])
    assert hidimo.Problem(None, **read_variables(save("name,kind\na,binary\nb,binary\n"))).binary.all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,lower,upper\na,0,1\nb,2,1\n", "row 3: lower is above upper"),
        ("name,lower,upper\na,0,1\na,0,1\n", "row 3.*used above"),
        ("name,lower,upper\na,0\n", "row 2: a bound is missing"),
        ("name,lower,upper,kind\na,0.2,0.8,integer\n", "row 2: no whole number"),
        ("name,lower,upper,kind\na,0,1,text\n", "row 2.*real, integer or binary"),
        ("name,lower,upper,scale\na,0,1,log\n", "row 2: a log scale"),
        ("name,lower,upper,knid\na,0,1,integer\n", "'knid' and none called 'kind'"),
        ("name,lower,upper,data type\na,0,1,integer\n", "'data type' and none called 'kind'"),
        ("name,lower\na,0\n", "no column 'upper'"),
        ("name,lower,upper\n", "a header and no rows"),
    ],
)
def test_bad_variables_are_refused(save, content, message):
    with pytest.raises(InputError, match=message):
        read_variables(save(content))


def test_designs_are_read_by_name_with_their_values(save):
    problem = hidimo.Problem(
        None, 0, 9, kind=["real", "integer"], variable_names=["a", "b"], objective_names=["cost"]
    )
    x, f = read_designs(save("Cost;B;note;A\n1,5;2;first;0,5\n;3;crashed;1\n"), problem)
    assert x.tolist() == [[0.5, 2], [1, 3]]
    np.testing.assert_array_equal(f, [[1.5], [np.nan]])
    for content in ("0.5,2\n", "a,b,cost\n0.5,2,\n"):
        x, f = read_designs(save(content), problem)
        assert (x.tolist(), f) == ([[0.5, 2]], None)
    for content, message in [
        ("a,b\n1,2\n10,2\n", "row 3, column 'a': '10' is outside the bounds"),
        ("a,b\n1,2.5\n", "row 2, column 'b': '2.5' is not a whole number"),
        ("1,2,3\n", "3 columns and no header"),
    ]:
        with pytest.raises(InputError, match=message):
            read_designs(save(content), problem)
