import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audio_check import recording as module
from audio_check.encoding import write_audio
from audio_check.recording import Recording, RecordingError, StretchReader
from tests.audio_check.tapes import RATE_HZ, samples_of

BEEP_S = 41.0


def beep(path, rate_hz=RATE_HZ):
    """A minute of faint noise, with a tone on the right channel from BEEP_S on."""
    times_s = np.arange(60 * rate_hz) / rate_hz
    samples = np.random.default_rng(0).normal(0, 0.01, (2, len(times_s)))
    samples[1] += 0.5 * np.sin(2 * np.pi * 700 * times_s) * (times_s >= BEEP_S)
    write_audio(path, [samples], rate_hz)
    return path


def onset_s(samples):
    return np.argmax(np.abs(samples[1]) > 0.25) / RATE_HZ


@pytest.mark.parametrize(
    ("suffix", "kind"), [("mp3", "mp3"), ("wav", "wav"), ("aac", "aac"), ("m4a", "aac"), ("wma", "wma")]
)
def test_seeking_and_streaming_agree_on_the_time(tmp_path, suffix, kind):
    recording = Recording(beep(tmp_path / f"запись 1.{suffix}"))
    streamed_s = onset_s(np.hstack(list(recording.blocks(RATE_HZ))))
    tolerance_s = 0.15 if kind == "wma" else 0.002  # WMA stamps its frames only roughly
    with StretchReader(recording) as reader:
        assert not reader.read(70, 71, RATE_HZ).any()
        assert 40 + onset_s(reader.read(40, 43, RATE_HZ)) == pytest.approx(streamed_s, abs=tolerance_s)
        assert reader.read(-1, 1, RATE_HZ).shape == (2, 2 * RATE_HZ)
    assert streamed_s == pytest.approx(BEEP_S, abs=0.15)
    assert (recording.format, recording.channels, recording.damage, recording.is_mono) == (kind, 2, (), False)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "cannot be opened"),
        (b"", "empty"),
        (b"START-OF-LOG: 3.0\n" * 100, "not an MP3"),
        (b"ffconcat version 1.0\nfile other.wav\n", "not an MP3"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, content, cause):
    beep(tmp_path / "other.wav")
    path = tmp_path / "bad.dat"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(RecordingError, match=f"bad.dat: .*{cause}"):
        Recording(path).measure()


@pytest.mark.parametrize("suffix", ["mp3", "wav"])
def test_a_file_cut_short_says_what_is_lost(tmp_path, suffix):
    path = beep(tmp_path / f"a.{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    recording = Recording(path)
    recording.measure()
    assert recording.damage[-1] == pytest.approx((30, 60), abs=0.5)


def test_files_glued_together_are_read_to_the_end(tmp_path):
    glued = tmp_path / "glued.mp3"
    glued.write_bytes(beep(tmp_path / "a.mp3").read_bytes() + beep(tmp_path / "b.mp3", 22050).read_bytes())
    assert samples_of(glued).shape[1] / RATE_HZ == pytest.approx(120, abs=1)


def test_an_overlong_recording_is_refused_on_opening(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MAX_HOURS", 0.01)
    with pytest.raises(RecordingError, match="longer than the limit"):
        Recording(beep(tmp_path / "a.wav"))


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    return [beep(folder / f"a.{suffix}") for suffix in ("mp3", "wav", "m4a", "aac", "wma")]


@settings(max_examples=120)
@given(which=st.integers(0, 4), place=st.integers(0, 100) | st.integers(0, 300_000), junk=st.binary(max_size=600))
def test_any_damage_gives_sound_or_a_named_cause(originals, which, place, junk):
    content = originals[which].read_bytes()
    path = originals[which].with_stem("damaged")
    path.write_bytes(content[:place] + junk + content[place + len(junk) :])
    try:
        samples = samples_of(path)
        with StretchReader(Recording(path)) as reader:
            assert np.isfinite(reader.read(20, 22, RATE_HZ)).all()
    except RecordingError as fault:
        assert fault.problems[0].file == path.name
    else:
        assert np.isfinite(samples).all()
