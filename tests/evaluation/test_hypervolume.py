"""The hypervolume and its relatives."""

import itertools

import numpy as np
import pytest

import hidimo
from hidimo.evaluation import indicators
from hidimo.evaluation.scoring import IndicatorReference
from hidimo.problems import dtlz2
from hidimo.problems.applications.nasbench import EDGES
from hidimo.tables.table import csv_text

HEADER = (*EDGES, "accuracy", "mflops")


@pytest.mark.parametrize("signs", [(1, 1), (-1, 1)])
def test_the_indicators_on_a_worked_example(signs):
    found, true = np.array([[1.0, 4], [2, 2], [5, 1]]), np.array([[1.0, 3], [2, 2], [3, 1], [4, 0]])
    expected = {"hypervolume": 19, "gd": 0.804738, "igd": 0.957107, "maximum_spread": 5, "spacing": 0.577350}
    expected |= {"onvgr": 0.75, "log_hypervolume_difference": np.log10(24 - 19)}
    indicator_reference = IndicatorReference(
        np.array(signs), true * signs, np.array([6.0, 6]) * signs, volume=24
    )
    assert indicator_reference.score(found * signs, expected) == pytest.approx(expected, abs=1e-6)
    assert indicators.log_hypervolume_difference(19, 18.9) == -12


def test_many_objectives_get_a_close_and_labelled_estimate():
    import moocore

    result = hidimo.minimize(dtlz2(12, 10), "none", "random", budget=120)
    assert result.hypervolume_is_estimate and "estimate" in result.summary()
    exact = moocore.hypervolume(result.f, ref=result.reference_point)
    assert result.indicators["hypervolume"] == pytest.approx(exact, rel=0.03)


def cells():
    """A made-up table in which the accuracy gives a cell's codes away."""
    return [
        [*codes, k / 200, 1 + codes.count(3)] for k, codes in enumerate(itertools.product(range(5), repeat=6))
    ]


def table(tmp_path, rows):
    (tmp_path / "cells.csv").write_text(csv_text(HEADER, rows))
    return tmp_path / "cells.csv"
