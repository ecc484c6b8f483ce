"""The rows that the chapters print."""

from pathlib import Path

import pytest

from pagerank_kernels.display import table
from pagerank_kernels.study.paper import lines
from pagerank_kernels.study.plan import Run
from pagerank_kernels.study.records import Record, load
from pagerank_kernels.study.tables import beside, comparison, recheck

FROZEN = load(Path(__file__).with_name("format-1"))


def test_our_runs_stand_beside_the_papers():
    shown = table(**comparison(FROZEN, lines(3, d=3, method="sfw")))
    _, first, second, *_ = (row.split("\t") for row in repr(shown).splitlines())
    assert first[:6] == ["3", "10²", "14,142", "14,142", "1.00", "0.007"]
    assert second == ["3", "10³", "14,142", "not run", "–", "0.008", "–", "–", "–"]


def test_a_stopped_run_is_marked_as_a_bound():
    stopped = Record("a", "g", "nl1", "time_limit", iterations=5000, solve_seconds=30.01)
    assert [f"{each}" for each in beside(stopped, {})][1::4] == [">\xa05,000", ">\xa030.0"]


def test_a_live_run_is_held_to_its_record():
    assert recheck(FROZEN, [Run("banded", 100, 3, "sfw")])["rows"][0][1:] == [14_142, 14_142, True]
    with pytest.raises(ValueError, match="its record has 14,142"):
        recheck(FROZEN, [Run("banded", 100, 3, "sfw", eps=1e-3)])
