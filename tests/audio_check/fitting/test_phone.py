"""Each step of fitting the phone check, in miniature."""

from random import Random

import numpy as np
import pytest

from audio_check.files.encoding import write_audio
from audio_check.fitting.examples import observe_phone
from audio_check.fitting.sources import sources_of
from audio_check.recording import RATE_HZ
from audio_check.simulation.conditions import Conditions, Phone
from audio_check.simulation.operators.talkers import own_talkers
from audio_check.simulation.stations import Sources, plan_station

torch = pytest.importorskip("torch", reason="the speech extra is not installed")
pytestmark = pytest.mark.usefixtures("synthesiser", "model_folder")


@pytest.fixture(scope="module")
def simulated(synthesiser, tmp_path_factory):
    station, operation = plan_station("test-5", tmp_path_factory.mktemp("fit"), 4, 0, Sources(), "phone")
    assert station.conditions.phone.languages == ("en",)  # which needs no system package
    assert {qso.mode for qso in station.qsos} == {"PH"}
    operation.write(station.path)
    return station, operation


def test_recorded_speakers_are_found_and_some_are_kept_out_of_the_fit(tmp_path):
    for speaker in ("en-allison", "en-kc0dmf", "en-kc0dmf/high"):
        (tmp_path / speaker).mkdir()
        for word in "A1":
            write_audio(tmp_path / speaker / f"{word}.wav", [np.sin(np.arange(RATE_HZ // 2, dtype="f"))[None]], RATE_HZ)
    fitted, unfitted = (sources_of([], tmp_path, unfitted=each).speakers for each in (False, True))
    assert (fitted, unfitted) == ((tmp_path / "en-allison",), (tmp_path / "en-kc0dmf",))
    (talker,) = own_talkers("A1A", Conditions(phone=Phone(speakers=unfitted)), Random(0))
    assert talker.voice.engine == "recorded" and talker.say("CQ A1A", Random(0)).meanings == ("A", "1", "A")


def test_the_detector_learns_where_the_speech_is(simulated, monkeypatch):
    from audio_check.fitting import voice_activity

    monkeypatch.setattr(voice_activity, "_STEPS", 40)
    tapes = list(voice_activity.marked_tapes(simulated[0], voice_activity.spoken_in(simulated[1])))
    inputs, kinds = max(tapes, key=lambda tape: (tape[1] > 0).sum())
    guessed = voice_activity.fit_detector(tapes)(torch.from_numpy(inputs).float()[None])[0].argmax(0).numpy()
    assert (guessed == kinds)[kinds > 0].mean() > 0.7


def test_the_speller_learns_its_messages(checkpoint, monkeypatch):
    from audio_check.fitting import speller

    monkeypatch.setattr(speller, "_EPOCHS", 150)
    examples = sorted(speller.labelled_messages(checkpoint, Sources(), 0), key=lambda each: len(each[0]))[:5]
    fitted = speller.fit_speller(speller.network_of(checkpoint), examples)
    readings = fitted.read([fitted.narrowed(frames) for frames, _ in examples])
    read = [each.chances[each.presence > 0.5].argmax(1).tolist() for each in readings]
    assert sum(its == said for its, (_, said) in zip(read, examples, strict=True)) >= 4


def test_a_simulated_station_gives_the_model_its_true_pairings(checkpoint, simulated):
    honest, _ = observe_phone(simulated[0], checkpoint)
    assert honest.is_there.all() and len(set(honest.candidates.claims[honest.is_right])) == len(honest.is_there)
