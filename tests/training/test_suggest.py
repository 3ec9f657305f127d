import numpy as np
import pytest

import quadrom_vtk as qv
from tests.studies import bumps


def test_the_first_suggestion_fills_the_widest_gap():
    study = bumps(40)
    [run] = qv.suggest(study[np.abs(study.parameters["a"] - 0.5) > 0.2], "u")
    assert 0.4 < run["a"] < 0.6


def test_several_suggestions_are_apart_and_in_range():
    runs = qv.suggest(bumps(12, "ab"), "u", count=5, ranges={"b": (1, 2)})
    points = np.array([[run["a"], run["b"]] for run in runs])
    assert ((points >= [0, 1]) & (points <= [1, 2])).all()
    assert (np.linalg.norm(points[:, None] - points, axis=2) + np.eye(5)).min() > 0.1


def test_a_candidate_that_was_run_is_never_suggested():
    study = bumps(6)
    candidates = [*study.parameters["a"], 0.123]
    assert qv.suggest(study, "u", candidates=candidates) == [{"a": 0.123}]
    with pytest.raises(qv.QuadROMError, match="Only 1 of the candidates"):
        qv.suggest(study, "u", candidates=candidates, count=2)
