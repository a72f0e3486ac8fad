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
        ("name,lower,upper,kind\na,0,1,text\n", "row 2.*real, integer, binary or choice"),
        ("name,lower,upper,scale\na,0,1,log\n", "row 2: a log scale"),
        ("name,lower,upper,knid\na,0,1,integer\n", "'knid' and none called 'kind'"),
        ("name,lower,upper,data type\na,0,1,integer\n", "'data type' and none called 'kind'"),
        ("name,lower,upper,integer\na,0,5,yes\n", "'integer', which would be ignored.*'kind'"),
        ("name,lower,upper,Art\na,0,5,integer\n", "'Art', which would be ignored"),
        ("name,lower,upper,step\na,0,5,0.5\n", "'step', which would be ignored"),
        ("name,lower,upper,fixed\na,0,5,yes\n", "equal bounds"),
        ("name,lower,min,upper\na,0,1,5\n", "either may be lower"),
        ("name,choices\na,al ti\n", "row 2: put . between"),
        ("name,lower\na,0\n", "no column 'upper'"),
        ("name,lower,upper\n", "a header and no rows"),
    ],
)
def test_bad_variables_are_refused(save, content, message):
    with pytest.raises(InputError, match=message):
        read_variables(save(content))


def test_a_table_with_choices_or_sizes_gives_variables_by_name(save):
    content = (
        "name;min;max;type;choices;size\nspan;-inf;Inf;;;\nalloy;;;;al|NO|ti;\nplies;;;choice;[2, 4];2\n"
    )
    problem = hidimo.problems.function(lambda p: 0, save(content))
    assert (problem.lower.tolist(), problem.upper.tolist()) == ([-np.inf, 0, 0, 0], [np.inf, 2, 1, 1])
    values = problem.params(np.array([0.5, 1, 1, 0]))
    assert (values["span"], values["alloy"], values["plies"].tolist()) == (0.5, "NO", [4, 2])
    assert "3 rows and 6 columns; name: name; lower: min" in problem.notes[0]


def test_designs_are_read_by_name_with_their_values(save):
    problem = hidimo.Problem(
        None, 0, 9, kind=["real", "integer"], variable_names=["a", "b"], objective_names=["cost"]
    )
    designs = read_designs(save("Cost;B;note;A\n1,5;2;first;0,5\n;3;crashed;1\n"), problem)
    assert designs.x.tolist() == [[0.5, 2], [1, 3]]
    np.testing.assert_array_equal(designs.values, [[1.5], [np.nan]])
    assert designs.note.endswith("2 rows and 4 columns; variables: A, B; their values: Cost; left out: note.")
    for content in ("0.5,2\n", "a,b,cost\n0.5,2,\n"):
        designs = read_designs(save(content), problem)
        assert (designs.x.tolist(), designs.values) == ([[0.5, 2]], None)
    for content, message in [
        ("a,b\n1,2.5\n", "row 2, column 'b': '2.5' is not a whole number"),
        ("1,2,3\n", "3 columns and no header"),
    ]:
        with pytest.raises(InputError, match=message):
            read_designs(save(content), problem)
