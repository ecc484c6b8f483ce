import pytest

import pagerank_kernels as pk
from pagerank_kernels.study.race import RUNNERS, race, scattered


@pytest.mark.parametrize("method", RUNNERS)
def test_a_stricter_goal_is_met_with_no_less_work(method):
    graph = scattered(30)
    truth = pk.pagerank(graph).x
    loose, strict = (race(method, graph, None, truth, goal, seconds=60) for goal in (0.2, 0.05))
    assert loose.error <= 0.2
    assert strict.error <= 0.05
    assert 0 < loose.work <= strict.work
