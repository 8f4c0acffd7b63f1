import io
import json
import wave
import zipfile

import av
import msgspec
import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from audio_check.files.encoding import write_audio
from audio_check.recording import RATE_HZ, StretchReader
from log_check.audio_records import HeardExchange, HeardTurn
from log_check.cross_check.audio_evidence import EvidenceFinder
from log_check.results import Report
from qsojudge.output import read_results
from qsojudge.workbench.player.audio_folder import AudioFolder
from qsojudge.workbench.player.files import cue_by_clock, cue_of
from qsojudge.workbench.player.streams import Stream
from qsojudge.workbench.results.qso_search import find_qsos
from site_gen.judges import desk
from site_gen.judges.build import build_judges
from site_gen.lookup import read_report
from site_gen.settings import SiteSettings
from tests.qsojudge.contest import HONEST, edit, qsojudge
from tests.qsojudge.workbench.judge import FAULTLESS, LACKS_SOME, MISCOPIES
from tests.site_gen.reading import page_text

LENGTH_S = 25


def beeps(rate_hz):
    """Each second has its own pitch, and the right channel is 1000 Hz above the left."""
    time_s = np.arange(LENGTH_S * rate_hz) / rate_hz
    left_hz = 300 + 40 * np.floor(time_s)
    return (0.5 * np.sin(2 * np.pi * np.array([left_hz, left_hz + 1000]) * time_s)).astype(np.float32)


def record(path):
    if path.suffix not in (".flac", ".ogg"):
        return write_audio(path, [beeps(16000)], 16000)
    with av.open(str(path), "w") as container:
        stream = container.add_stream("flac" if path.suffix == ".flac" else "libopus", 16000)
        frame = av.AudioFrame.from_ndarray(beeps(16000), "fltp", "stereo")
        frame.rate = 16000
        container.mux([*stream.encode(frame), *stream.encode(None)])
    return None


def sound(judge, name, channel, first=0):
    """As a browser gets it: part after part."""
    data, size = b"", first + 1
    while first + len(data) < size:
        address = f"sound/{name}?channel={channel}&duration_s={LENGTH_S}"
        response = judge.request("GET", address, headers={"Range": f"bytes={first + len(data)}-"})
        assert response.status_code == 206
        data, size = data + response.data, int(response.headers["Content-Range"].partition("/")[2])
    return data


def pitches_hz(data):
    with wave.open(io.BytesIO(data)) as file:
        seconds = np.frombuffer(file.readframes(file.getnframes()), "<i2").reshape(LENGTH_S, RATE_HZ)
    return np.abs(np.fft.rfft(seconds)).argmax(axis=1)


@pytest.mark.parametrize("suffix", [".mp3", ".wav", ".aac", ".m4a", ".wma", ".flac", ".ogg", ".zip"])
def test_every_format_plays_as_one_seekable_file(logs_only, judge_of, tmp_path, suffix):
    (logs_only / "audio").mkdir()
    name = f"ua3azz{suffix}"
    if suffix == ".zip":
        record(tmp_path / "tour 1.mp3")
        with zipfile.ZipFile(logs_only / "audio" / name, "w") as archive:
            archive.write(tmp_path / "tour 1.mp3", "tour 1.mp3")
        name += "/tour 1.mp3"
    else:
        record(logs_only / "audio" / name)
    judge = judge_of(logs_only)
    assert name in judge.read(f"stations/{HONEST}/tape")
    right = sound(judge, name, 1)
    assert pitches_hz(right) == pytest.approx(1300 + 40 * np.arange(LENGTH_S), abs=2)
    assert pitches_hz(sound(judge, name, 0)) == pytest.approx(300 + 40 * np.arange(LENGTH_S), abs=2)
    assert sound(judge, name, 1, first=333_333) == right[333_333:]
    beyond = {"Range": f"bytes={len(right)}-"}
    assert judge.request("GET", f"sound/{name}?channel=0&duration_s={LENGTH_S}", headers=beyond).status_code == 416


def test_going_back_by_hours_does_not_use_the_reader_that_went_ahead(tmp_path, monkeypatch):
    record(tmp_path / "a.mp3")
    read_by, read = {}, StretchReader.read
    monkeypatch.setattr(StretchReader, "read", lambda *call: read_by.update({call[1]: call[0]}) or read(*call))
    tape = Stream(tmp_path / "a.mp3")
    for time_s in (28000, 27000, 14000):
        tape.stretch(time_s, time_s + 1)
    tape.close()
    assert read_by[28000] is read_by[27000] is not read_by[14000]


def test_both_channels_can_be_heard_at_once(logs_only, judge_of):
    (logs_only / "audio").mkdir()
    record(logs_only / "audio/ua3azz.wav")
    judge = judge_of(logs_only)
    left, right, both = (np.frombuffer(sound(judge, "ua3azz.wav", channel, 44), "<i2") for channel in range(3))
    assert np.abs(both - (left / 2 + right / 2)).max() <= 1 < np.abs(both - left).max()


def test_the_picture_has_each_sound_at_its_time_and_pitch(logs_only, judge_of):
    (logs_only / "audio").mkdir()
    record(logs_only / "audio/ua3azz.wav")
    picture = Image.open(io.BytesIO(judge_of(logs_only).request("GET", "picture/ua3azz.wav?start_s=8&length_s=4").data))
    left, right = np.split(np.asarray(picture.convert("L")), 2)
    for channel, lowest_hz in ((left, 620), (right, 1620)):
        brightest = channel[:, picture.width // 8 :: picture.width // 4].argmax(axis=0)
        assert 3000 * (1 - brightest / len(channel)) == pytest.approx(lowest_hz + 40 * np.arange(4), abs=50)


def test_decoded_words_stand_at_their_times(judged, judge_of):
    judge = judge_of(judged)
    heard = judge.opened.scorer.live().audio[FAULTLESS].qsos[3]
    view = f"start_s={heard.start_s}&length_s={heard.end_s - heard.start_s}&cw=1"
    captions = json.loads(judge.markup(f"stations/{FAULTLESS}/text/{heard.file}?{view}"))
    times_s = [time_s for caption in captions for word, time_s in caption["words"] if word == heard.call]
    assert any(heard.start_s - 1 <= time_s <= heard.end_s for time_s in times_s)


def test_the_logged_time_alone_leads_to_the_qso_even_after_the_clock_is_corrected(judged, judge_of):
    judge = judge_of(judged)
    for minutes in (None, 7):
        if minutes:
            judge.rule(FAULTLESS, "shift-clock", minutes=minutes)
        now = judge.opened.scorer.live()
        report = now.reports[FAULTLESS]
        files = audio_folder_of(judge).player_files(FAULTLESS)
        for row in report.qsos:
            found = cue_of(EvidenceFinder(now.reports.get).evidence(report, row).own.heard, files)
            guessed = cue_by_clock(row, report, files)
            assert guessed.start_s < found.end_s and found.start_s < guessed.end_s


@pytest.mark.parametrize("has_paths", [True, False], ids=["this release", "an earlier one"])
def test_files_of_one_name_are_each_played_for_their_own_qsos(logs_only, judge_of, has_paths):
    folder, lengths_s = logs_only / "audio" / HONEST, {"1.wav": 3, "0/1.wav": 4, "0/0/1.wav": 5, "packed.zip/1.wav": 6}
    (folder / "0/0").mkdir(parents=True)
    for name, length_s in lengths_s.items():
        write_audio(folder / name.replace(".zip/", ""), [beeps(RATE_HZ)[:, : length_s * RATE_HZ]], RATE_HZ)
    with zipfile.ZipFile(folder / "packed.zip", "w") as packed:
        packed.write(folder / "packed1.wav", "1.wav")
    (folder / "packed1.wav").unlink()
    qsojudge("run", logs_only, "--out", logs_only / "output", "--jobs", 1)
    stored = logs_only / f"output/reports/{HONEST}.json"
    stored.write_bytes(stored.read_bytes().replace(b'"path"', b'"path"' if has_paths else b'"ignored"'))

    files = audio_folder_of(judge_of(logs_only)).player_files(HONEST)

    assert {each.name: each.heard.duration_s for each in files} == {f"{HONEST}/{n}": s for n, s in lengths_s.items()}


def audio_folder_of(judge):
    opened = judge.opened
    return AudioFolder(opened.path / "audio", opened.scorer.live(), opened.scorer.last_run, opened.archives)


def test_a_qso_is_found_by_either_call_even_when_one_was_miscopied(logs_only, judge_of):
    judge = judge_of(logs_only)
    row = judge.rows(HONEST)[0]
    edit(logs_only / f"logs/{HONEST.lower()}.log", row.call, row.call[:-1] + "0")
    both_lines = {(HONEST, row.line), (row.call, row.partner.line)}
    for query in (HONEST, row.call.lower(), f"{row.call} {HONEST}", f"{HONEST.replace('A', 'А')}, {row.call}"):
        found = find_qsos(judge.opened.scorer.live(), query)
        assert {(entry.id, each.line) for entry, each in found[:2]} == both_lines
    assert "No log has such a QSO" in judge.read("protest?call=UF0XXX")


def with_heard(report: Report, call, **changes):
    """The report as if its recording had said this of its first QSO with the call."""
    row = next(row for row in report.qsos if row.call == call)
    qsos = tuple(replace(qso, **changes) if qso.line == row.line else qso for qso in report.audio.qsos)
    return replace(report, audio=replace(report.audio, qsos=qsos)), row


@pytest.mark.parametrize(
    ("own", "partners", "remark"),
    [
        ({}, {}, None),
        ({"heard_sent": HeardExchange(text="T99", agrees=None)}, {}, None),
        ({"heard_sent": HeardExchange(text="T99", agrees=False)}, {}, f"On its recording {FAULTLESS} sends T99"),
        ({"heard_received": HeardExchange(text="T99", agrees=False)}, {}, f"{FAULTLESS} is sent T99; it logged"),
        ({}, {"heard_sent": HeardExchange(text="T99", agrees=False)}, f"On its recording {LACKS_SOME} sends T99"),
        ({"heard_call": "UF4PSU"}, {}, "the station worked is UF4PSU"),
        ({"verdict": "missing"}, {}, f"The recording of {LACKS_SOME} holds this QSO"),
        ({"verdict": "missing"}, {"verdict": "unclear"}, None),
    ],
)
def test_the_desk_says_where_a_recording_is_at_odds_with_a_log_or_the_other_one(demo, own, partners, remark):
    plain = {"heard_sent": None, "heard_received": None, "clip": None}
    report, row = with_heard(read_report(demo / "output/reports", FAULTLESS), LACKS_SOME, **plain | own)
    partner, _ = with_heard(read_report(demo / "output/reports", LACKS_SOME), FAULTLESS, **plain | partners)
    cases = [case for case in desk.cases(report, {LACKS_SOME: partner}.get) if case.row == row]
    remarks = [each["en"] for case in cases for each in case.evidence.remarks]
    assert [remark in each for each in remarks] == ([True] if remark else [])


def test_a_qso_that_a_log_lacks_is_shown_with_the_partners_recording_of_it(judged, judge_of):
    judge = judge_of(judged)
    row = next(row for row in judge.rows(FAULTLESS) if row.verdict == "ok" and row.call not in (LACKS_SOME, MISCOPIES))
    path = judged / f"logs/{row.call.lower()}.log"
    lines = path.read_bytes().split(b"\n")
    path.write_bytes(b"\n".join(lines[: row.partner.line - 1] + lines[row.partner.line :]))
    lacking = judge.read(f"stations/{row.call}").partition("In other logs, but not in this one")[2]
    assert f"{FAULTLESS} {row.time[5:]}" in lacking.partition("Every QSO")[0]
    page = judge.read(f"stations/{FAULTLESS}/qso/{row.line}")
    assert f"The recording of {FAULTLESS} holds this QSO, though the log of {row.call} does not" in page
    assert "its recording and a log disagree" in judge.read(f"stations/{FAULTLESS}")


def test_both_desks_show_what_a_recording_says_was_sent(judged, judge_of):
    path = judged / f"output/reports/{FAULTLESS}.json"
    report = read_report(path.parent, FAULTLESS)
    heard = next(qso for qso in report.audio.qsos if qso.clip)
    turn = HeardTurn(start_s=heard.start_s, end_s=heard.end_s, channel=heard.channel, own=True, text="TU T99")
    qsos = [
        replace(heard, heard_sent=HeardExchange(text="T99", agrees=False), turns=(turn,)) if qso is heard else qso
        for qso in report.audio.qsos
    ]
    path.write_bytes(msgspec.json.encode(replace(report, audio=replace(report.audio, qsos=tuple(qsos)))))
    assert "Sent, by the recording T99 not as in the log" in judge_of(judged).read(
        f"stations/{FAULTLESS}/qso/{heard.line}"
    )
    edit(judged / "contest.toml", "base_url", 'languages = ["en"]\nbase_url')  # half the pages
    qsojudge("site", judged, "--out", judged / "output")
    static = page_text(judged / f"output/judges/en/desk/{FAULTLESS}.html")
    for phrase in ("The recordings and the logs disagree", f"On its recording {FAULTLESS} sends T99", "TU T99"):
        assert phrase in static


def test_the_static_desk_shows_what_the_partners_recording_holds(judged, tmp_path):
    reports = judged / "output/reports"
    report, _ = with_heard(read_report(reports, FAULTLESS), LACKS_SOME, verdict="missing")
    (reports / f"{FAULTLESS}.json").write_bytes(msgspec.json.encode(report))
    build_judges(
        read_results(judged / "output"), reports, SiteSettings(languages=("en",)), judged, tmp_path / "j", clips={}
    )
    static = page_text(tmp_path / f"j/en/desk/{FAULTLESS}.html")
    assert f"The recording of {LACKS_SOME} holds this QSO, though it was not found on that of {FAULTLESS}" in static
    assert f"The recording {LACKS_SOME} Found" in static
