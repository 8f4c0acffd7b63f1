"""Each step of fitting the phone check, in miniature."""

import shutil
from random import Random

import numpy as np
import pytest

from audio_check.files.encoding import write_audio
from audio_check.fitting.examples import observe_phone
from audio_check.fitting.sources import sources_of
from audio_check.fitting.speech.corpus import recorded_speakers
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
    assert (fitted, unfitted) == ((tmp_path / "en-kc0dmf",), (tmp_path / "en-allison",))
    (talker,) = own_talkers("A1A", Conditions(phone=Phone(speakers=unfitted)), Random(0))
    assert talker.voice.engine == "recorded" and talker.say("CQ A1A", Random(0)).meanings == ("A", "1", "A")
    intonations = [[sentence.words for sentence in each.sentences] for each in recorded_speakers(fitted)]
    assert intonations == [[[("Alpha", "A")], [("one", "1")]]] * 2


def test_the_detector_learns_where_the_speech_is(simulated, monkeypatch):
    from audio_check.fitting.speech import voice_activity

    monkeypatch.setattr(voice_activity, "_STEPS", 40)
    tapes = list(voice_activity.marked_tapes(simulated[0], voice_activity.spoken_in(simulated[1])))
    inputs, kinds = max(tapes, key=lambda tape: (tape[1] > 0).sum())
    guessed = voice_activity.fit_detector(tapes)(torch.from_numpy(inputs).float()[None])[0].argmax(0).numpy()
    assert (guessed == kinds)[kinds > 0].mean() > 0.7


def test_the_tuning_learns_from_its_corpus_and_can_be_loaded(checkpoint, tmp_path, monkeypatch):
    from audio_check.fitting.speech import corpus, tuning
    from audio_check.speech.recognition.speller import speller_for

    if not shutil.which("espeak-ng"):
        pytest.skip("the corpus is spoken by espeak-ng")
    monkeypatch.setattr(corpus, "_SPEAKERS", [("espeak-ng", "en"), ("espeak-ng", "ru")])
    for name, value in {"_BATCH_S": 4.8, "_LENGTHS_S": {1.6: 1}, "_WARM_STEPS": 1, "_SPELLER_BATCHES": 1}.items():
        monkeypatch.setattr(tuning, name, value)
    speakers = [each for number in range(2) for each in corpus.Corpus(tmp_path, ()).speaker(number)]
    model, chance = tuning.Tunable(checkpoint), np.random.default_rng(0)
    mels, tokens, places = model.draw_batch(speakers, chance)

    def losses():
        sound = model.encode(mels)
        return np.array([model.decoder_loss(sound, tokens).item(), model.speller_loss(sound, places).item()])

    before = losses()
    tuning.tune_together(model, speakers, 4, chance)
    model.shrink()
    tuning.fit_speller(model, speakers, 3, chance)
    assert (losses() < before).all() and speller_for(512, model.tuning()).is_fitted


def test_a_simulated_station_gives_the_model_its_true_pairings(checkpoint, simulated):
    honest, _ = observe_phone(simulated[0], checkpoint)
    assert honest.is_there.all() and len(set(honest.candidates.claims[honest.is_right])) == len(honest.is_there)
