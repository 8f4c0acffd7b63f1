import os
import pickle
import signal
import sys

import msgspec
import pytest

from log_check.forking import map_forked
from log_check.judging import check_contest, judge, judge_and_store
from log_check.reader import parse_log
from tests.log_check.contests import calls, cup

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def test_the_answers_come_in_order_from_several_processes():
    answers = map_forked(lambda item: (item, os.getpid()), range(301), 3)
    assert ([item for item, _ in answers], len({pid for _, pid in answers})) == (list(range(301)), 3)


def test_the_share_of_a_killed_process_is_done_again():
    parent = os.getpid()
    assert map_forked(
        lambda n: n if os.getpid() == parent else os.kill(os.getpid(), signal.SIGKILL), range(200), 2
    ) == [*range(200)]


@pytest.mark.parametrize("faulty", [0, 1])
def test_an_error_in_either_share_is_raised(faulty):
    with pytest.raises(ZeroDivisionError):
        map_forked(lambda item: 1 / (item - faulty), range(200), 2)


def test_two_processes_judge_as_one_does(tmp_path):
    contest, stations = cup(), calls("UA3D", 200)
    for at, call in enumerate(stations):
        contest.work(call, "1500", stations[at - 1], stations[at // 2 - 7]).log(call, "1400", "RK9CC", "1 MO06")
    for name, text in contest.texts().items():
        (tmp_path / name).write_text(text)
    logs = {path.name: path for path in tmp_path.iterdir()}
    results, reports = judge(check_contest(contest.rules, logs), {})

    def store(report):
        (tmp_path / f"{report.id}.json").write_bytes(msgspec.json.encode(report))

    assert judge_and_store(check_contest(contest.rules, logs, jobs=2), {}, store, jobs=2) == results
    assert all((tmp_path / f"{each.id}.json").read_bytes() == msgspec.json.encode(each) for each in reports)


@pytest.mark.parametrize("lines", [[], ["1 KO85 RK9CC 2 MO06"], ["1 KO85 RK9CC 2", "RK9CD"]])
@pytest.mark.parametrize("rules", [None, cup().rules], ids=["no rules", "rules"])
def test_a_log_passes_between_processes_whole(lines, rules):
    text = "CALLSIGN: UA3AZZ\n" + "".join(f"QSO: 3520 CW 2017-01-14 1500 UA3AZZ {line}\n" for line in lines)
    log = parse_log(text, "a.log", rules)
    assert len(log.qsos) == len(lines)
    assert pickle.loads(pickle.dumps(log)) == log


def test_equal_exchanges_are_one_object_also_in_a_log_from_another_process():
    """A forked process copies the memory that it reads, so each object that is spared is spared twice."""
    contest = cup().work("UA3AZZ", "1500", "RK9CC")
    ours, theirs = (parse_log(text, name, contest.rules) for name, text in contest.texts().items())
    [passed] = pickle.loads(pickle.dumps(theirs)).qsos
    assert ours.qsos[0].sent is theirs.qsos[0].received is passed.received
