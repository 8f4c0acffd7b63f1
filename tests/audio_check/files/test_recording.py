import struct

import av
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audio_check import recording as module
from audio_check.files.encoding import write_audio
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
    with StretchReader(recording) as reader:
        assert not reader.read(70, 71, RATE_HZ).any()
        assert 40 + onset_s(reader.read(40, 43, RATE_HZ)) == pytest.approx(streamed_s, abs=0.002)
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


def encoded(path, codec, options=None, quiet_s=0):
    """The beep in any format. `quiet_s` of it are digital silence, which a varying rate packs small."""
    samples = samples_of(beep(path.with_name("plain.wav")))
    samples[:, : quiet_s * RATE_HZ] = 0
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, RATE_HZ, {"abr": "1"} if quiet_s else {})
        stream.layout, stream.bit_rate = "stereo", 48_000
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", "stereo")
        frame.rate = RATE_HZ
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return path


def measured(path):
    (recording := Recording(path)).measure()
    return recording


@pytest.mark.parametrize(
    ("name", "codec"),
    [("a.wav", "pcm_s24le"), ("a.wav", "adpcm_ima_wav"), ("a.ogg", "libopus"), ("a.flac", "flac"),
     ("a.wma", "wmav2"), ("a.m4a", "aac")],
)  # fmt: skip
def test_joined_files_are_streamed_whole_and_sought_in_each_part(tmp_path, name, codec):
    path = encoded(tmp_path / name, codec)
    path.write_bytes(path.read_bytes() * 2)
    recording = Recording(path)
    streamed = np.hstack(list(recording.blocks(RATE_HZ)))
    assert (recording.duration_s, recording.damage) == (pytest.approx(120, abs=0.5), ())
    with StretchReader(recording) as reader:
        for at_s in (40, 100):
            assert onset_s(reader.read(at_s, at_s + 3, RATE_HZ)) == pytest.approx(
                onset_s(streamed[:, at_s * RATE_HZ :]), abs=0.01
            )


@pytest.mark.parametrize("stated_bytes", [0, 400_000, 0xFFFFFFFF])
def test_a_wav_is_as_long_as_its_sound_whatever_its_header_says(tmp_path, stated_bytes):
    content = bytearray((path := beep(tmp_path / "a.wav")).read_bytes())
    at = content.index(b"data") + 4
    content[4:8] = content[at : at + 4] = struct.pack("<I", stated_bytes)
    path.write_bytes(content)
    with StretchReader(Recording(path)) as reader:
        assert onset_s(reader.read(40, 43, RATE_HZ)) == pytest.approx(1, abs=0.01)
    assert (measured(path).duration_s, measured(path).damage) == (60, ())


def test_tags_after_a_wavs_sound_are_not_sound(tmp_path):
    path = beep(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes() + b"LIST" + struct.pack("<I", 64_000) + b"INFO" + bytes(63_996))
    assert measured(path).duration_s == 60


def test_a_varying_rate_with_no_header_is_neither_too_long_nor_cut_short(tmp_path, monkeypatch):
    path = encoded(tmp_path / "a.mp3", "libmp3lame", {"write_xing": "0"}, quiet_s=20)
    monkeypatch.setattr(module, "MAX_HOURS", 70 / 3600)
    assert Recording(path).duration_s > 70  # FFmpeg's guess
    assert (measured(path).duration_s, measured(path).damage) == (pytest.approx(60, abs=0.5), ())


@pytest.mark.parametrize(
    ("name", "codec", "options", "promised_s"),
    [("a.wma", "wmav2", {}, 60), ("a.wav", "pcm_s16le", {"rf64": "always"}, 60), ("a.ogg", "libopus", {}, None)],
)
def test_any_format_that_is_cut_short_says_so(tmp_path, name, codec, options, promised_s):
    path = encoded(tmp_path / name, codec, options)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    recording = measured(path)
    assert recording.damage[-1] == pytest.approx((recording.duration_s, promised_s or recording.duration_s), abs=0.5)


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
