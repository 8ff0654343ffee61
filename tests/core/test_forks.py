import os
import signal

import pytest

from climinfer.core.errors import InputError
from climinfer.core.forks import can_fork, merged, side_by_side

pytestmark = pytest.mark.skipif(not can_fork(), reason="tasks are not forked on this system")


def test_every_item_comes_once_and_from_a_fork_of_its_generator():
    generators = [
        ((number, os.getpid()) for number in range(start, start + 50)) for start in (0, 50)
    ]
    numbers, processes = zip(*merged(generators), strict=True)
    assert sorted(numbers) == list(range(100))
    assert len(set(processes) - {os.getpid()}) == 2


def failing():
    yield 1
    raise InputError("a.nc: the file is damaged")


def killed():
    yield 1
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.parametrize(
    ("fault", "kind", "message"), [(failing, InputError, "a.nc"), (killed, OSError, "was killed")]
)
def test_a_fork_that_ends_early_is_an_error(fault, kind, message):
    with pytest.raises(kind, match=message):
        list(merged([iter(range(10**6)), fault()]))
    with pytest.raises(kind, match=message), side_by_side(2) as start:
        start(lambda: list(fault()))


def test_all_tasks_have_ended_with_the_block(tmp_path):
    with side_by_side(3) as start:
        for name in "abcdefg":
            start((tmp_path / name).touch)
    assert sorted(path.name for path in tmp_path.iterdir()) == list("abcdefg")
