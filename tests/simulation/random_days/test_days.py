"""Random days of every kind of event, with the independent checker after each."""

import pytest

from tests.simulation.random_days.watched import play

BATCH = 25


@pytest.mark.parametrize("first", range(0, 100, BATCH))
def test_random_days_keep_every_rule(first):
    errors = {seed: play(seed)[1] for seed in range(first, first + BATCH)}
    broken = {seed: repr(error) for seed, error in errors.items() if error is not None}
    assert not broken, "`python -m tests.simulation.random_days SEED` shrinks and shows a day"
