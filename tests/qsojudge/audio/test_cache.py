import os
from pathlib import Path

import pytest
from msgspec.structs import replace

from audio_check.options import ListenOptions
from log_check.audio_records import AudioReport, AudioTerms
from qsojudge.audio.cache import AudioCache
from qsojudge.audio.tasks import Heard, Recording
from tests.qsojudge.records import QSO, TASK

HEARD = Heard(AudioReport(call="UA3AZZ", outcome="accepted", qsos=()), {"5-0.mp3": b"\xff\xfb sound"})


@pytest.mark.parametrize(
    "change",
    [
        {"qsos": (replace(QSO, received=("008", "KO75")),)},
        {"recordings": (Recording("audio/ua3azz.mp3", Path("/cup/audio/ua3azz.mp3"), "cd34"),)},
        {"recordings": (Recording("audio/ua3azz-1500.mp3", Path("/cup/audio/ua3azz-1500.mp3"), "ab12"),)},
        {"terms": AudioTerms(correspondent_required=True)},
        {"options": ListenOptions(language="ru")},
        {"options": ListenOptions(start_hint_minute=24_740_100)},
        {"model_sha256": "ef56"},
        {"program": "1.0.1+0"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_the_key_covers_all_that_can_change_the_answer(change):
    assert replace(TASK, **change).key() != TASK.key()


def test_the_key_ignores_where_the_files_lie_and_the_threads():
    here = replace(TASK, model_sha256="ef56", options=ListenOptions(whisper_model="base"))
    moved = replace(
        here,
        recordings=(Recording("audio/ua3azz.mp3", Path("/usb/audio/ua3azz.mp3"), "ab12"),),
        options=ListenOptions(whisper_model="/usb/base.pt", threads=8),
    )
    assert moved.key() == here.key()


def test_an_entry_comes_back_under_its_own_key_only(tmp_path):
    cache = AudioCache(tmp_path / "cache")
    cache.put("a", HEARD)
    assert cache.get("a") == HEARD
    (tmp_path / "cache/a.heard").rename(tmp_path / "cache/b.heard")
    assert cache.get("a") is None
    assert cache.get("b") is None


def test_any_damage_makes_an_entry_absent(tmp_path):
    cache = AudioCache(tmp_path)
    cache.put("a", HEARD)
    whole = (tmp_path / "a.heard").read_bytes()
    for at in range(len(whole)):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            (tmp_path / "a.heard").write_bytes(damaged)
            assert cache.get("a") is None


def test_pruning_keeps_what_is_still_used(tmp_path):
    cache = AudioCache(tmp_path)
    for key in ("used", "forgotten"):
        cache.put(key, HEARD)
        os.utime(tmp_path / f"{key}.heard", (0, 0))
    (tmp_path / ".killed.heard.77.partial").touch()
    cache.get("used")
    cache.prune()
    assert [path.name for path in tmp_path.iterdir()] == ["used.heard"]
