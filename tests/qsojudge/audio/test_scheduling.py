from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from audio_check.options import ListenOptions
from audio_check.outcome import unchecked
from log_check.problems import error
from qsojudge.audio.cache import AudioCache
from qsojudge.audio.plan import plan_audio
from qsojudge.audio.scheduling import hear_all
from qsojudge.audio.tasks import Heard, StaleTaskError, listen, program_fingerprint
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew, Done
from tests.qsojudge.records import QSO, TASK

PHONE = replace(QSO, mode="PH")


@pytest.fixture
def hear(tmp_path, monkeypatch):
    """Runs the audio stage with workers that only note how they were started and name a file as at fault."""

    def run(tasks, at_fault="ua3azz.mp3", jobs=None):
        started = []

        def run_locally(work, tasks, workers, threads):
            started.append((list(tasks), workers, threads))
            for name, task in tasks.items():
                yield Done(name, Heard(unchecked(task.call, task.qsos, task.terms, error(at_fault, 0, "bad", ""))))

        monkeypatch.setattr("qsojudge.audio.scheduling.run_locally", run_locally)
        hear_all(tasks, AudioCache(tmp_path / "cache"), tmp_path / "clips", Crew(jobs), Terminal())
        return started

    return run


@pytest.mark.parametrize(("at_fault", "heard_again"), [("ua3azz.mp3", False), ("Whisper", True)])
def test_a_damaged_recording_is_remembered_and_our_own_trouble_is_not(hear, at_fault, heard_again):
    tasks = {"UA3AZZ": replace(TASK, qsos=(PHONE,), model_sha256="ef56")}
    assert hear(tasks, at_fault)
    assert bool(hear(tasks, at_fault)) == heard_again


def test_the_longest_go_first_and_spare_cores_become_threads(hear):
    tasks = {"short": TASK, "long": replace(TASK, qsos=(QSO,) * 9), "phone": replace(TASK, model_sha256="ef56")}
    assert hear(tasks, jobs=6) == [(["phone", "long", "short"], 3, 2)]


def test_a_laptop_gets_no_more_workers_than_its_memory_holds(hear, monkeypatch):
    monkeypatch.setattr(Crew, "cores", lambda crew: 16)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=8 * 2**30))
    [(_, workers, _)] = hear({str(number): replace(TASK, call=str(number)) for number in range(20)})
    assert workers == 7


def test_a_speech_model_that_arrives_redoes_the_phone_stations_alone(tmp_path):
    pytest.importorskip("whisper", reason="the `speech` extra is not installed")
    (tmp_path / "audio").mkdir()
    stations = []
    for call, qso in (("RA1A", QSO), ("RB2B", PHONE)):
        (tmp_path / f"audio/{call}.mp3").touch()
        facts = {"qsos": (qso,), "terms": TASK.terms, "recording_start_minute": None}
        stations.append(SimpleNamespace(id=call, call=call, names=[call], **facts))

    def keys():
        options = ListenOptions(whisper_model=str(tmp_path / "base.pt"))
        return [
            task.key()
            for task in plan_audio(stations, tmp_path / "audio", options, Terminal(), tmp_path).tasks.values()
        ]

    cw_before, phone_before = keys()
    (tmp_path / "base.pt").write_text("weights")
    cw_after, phone_after = keys()
    assert cw_after == cw_before
    assert phone_after != phone_before


def test_a_worker_refuses_a_task_whose_program_or_files_it_does_not_have():
    with pytest.raises(StaleTaskError, match="the worker runs qsojudge"):
        listen(TASK, print)
    with pytest.raises(StaleTaskError, match=r"ua3azz\.mp3 has changed, or the worker cannot read it"):
        listen(replace(TASK, program=program_fingerprint()), print)
