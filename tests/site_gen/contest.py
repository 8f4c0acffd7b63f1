"""A small fictional contest as finished records, with every kind of thing that the site can show."""

import array
import math
import wave
from typing import get_args

import msgspec
from msgspec.structs import replace
from PIL import Image

from log_check.audio_records import AudioQso, AudioReport, Clip, Finding, RecordingFile
from log_check.problems import both, error
from log_check.results import (
    AppliedRuling,
    AudioSummary,
    Award,
    Change,
    Contest,
    Entry,
    Note,
    PartnerLine,
    Person,
    QsoRef,
    QsoRow,
    Report,
    Results,
    Standing,
    Table,
    Tally,
    Team,
    TeamMember,
    TeamTable,
    Tour,
    Verdict,
)
from site_gen.build import build_site
from site_gen.judges.build import build_judges
from site_gen.settings import SiteSettings

SECRET = "SECRET"
"""Stands in every field that must stay off the public site."""

CONTEST = Contest(
    title=both("Fictional Cup", "Вымышленный кубок"),
    rules=f"{SECRET}-rules.toml",
    tours=(
        Tour(start="2017-01-14 15:00", end="2017-01-14 18:59", name=both("Night", "Ночной")),
        Tour(start="2017-01-15 06:00", end="2017-01-15 09:59"),
    ),
    bands=(80, 40, 20),
    modes=("CW",),
    exchange=("serial", "square"),
    tolerance_min=2,
    missing_limit_percent=5.0,
    categories={"SOAB": both("Single operator", "Один оператор"), "MOST": both("Multi-operator", "Коллективные")},
    subjects={"MA": both("Moscow", "Москва"), "TA": both("Tatarstan", "Татарстан")},
    districts={},
)
CLIP = Clip(start_s=100, end_s=104, sounds=("l.wav", "r.wav"), spectrograms=("l.png", "r.png"), top_hz=2000)
CREW = (
    Person(name="Петров Пётр Петрович", call="RA4PAA", rank="КМС"),
    Person(name="Сидорова Анна Ильинична"),
    Person(name="Орлов Олег Олегович", coach=True),
)


def qso_rows(verdicts):
    """One QSO every ten minutes, each claiming 30 points."""
    rows, score = [], 0
    for index, verdict in enumerate(verdicts):
        counted = verdict in ("ok", "restored")
        score += 30 * counted
        time = f"2017-01-14 {15 + index // 6}:{index % 6}0" if index < 24 else f"2017-01-15 06:{index:02}"
        partner = PartnerLine("RL3A", "RL3A", 40 + index, time, 40, "CW", "UA3AZZ", "015 KO85", "012 LP32")
        rows.append(
            QsoRow(
                line=10 + index,
                call="RL3B" if verdict == "busted-call" else "RL3A",
                verdict=verdict,
                points=30 * counted,
                counted=counted,
                claimed_points=0 if verdict == "dupe" else 30,
                running_score=score,
                time=time,
                tour=1 if index < 24 else 2,
                band=(80, 40)[index % 2],
                mode="CW",
                sent="012 LP32",
                received="016 KO85" if verdict == "wrong-exchange" else "15 KO85",
                expected={"busted-call": "RL3A", "wrong-exchange": "015 KO85"}.get(verdict, ""),
                partner=partner if verdict in ("ok", "busted-call", "wrong-exchange", "time-mismatch") else None,
                ref=QsoRef("RL3A", time, (80, 40)[index % 2], "CW"),
                file=f"{SECRET}.log",
            )
        )
    return tuple(rows)


def _entry(call, name, rows, *, category="SOAB", status="classified", **fields):
    claimed, checked = sum(row.claimed_points for row in rows), sum(row.points for row in rows)
    counted = sum(row.counted for row in rows)
    return Entry(
        id=call.replace("/", "-"),
        call=call,
        name=name,
        category=category,
        status=status,
        claimed_qsos=len(rows),
        counted_qsos=counted,
        score=checked,
        claimed=Tally(qsos=len(rows), points=claimed, score=claimed),
        checked=Tally(qsos=counted, points=checked, score=checked),
        files=(f"{SECRET}.log",),
        country="European Russia",
        **{"subject": "MA", "people": (Person(name=name, call=call, rank="МС"),), **fields},
    )


def _audio_report(rows):
    verdicts = {10: "missing", 11: "missing", 12: "unclear"}
    qsos = tuple(
        AudioQso(
            log=row.file,
            line=row.line,
            call=row.call,
            verdict=verdicts.get(row.line, "found"),
            reason=both(f"{SECRET} reason", f"{SECRET} причина"),
            file=f"{SECRET}.mp3",
            channel=1,
            start_s=101,
            end_s=103,
            heard=f"{SECRET} CQ TEST",
            clip=CLIP if row.line < 14 else None,
        )
        for row in rows
    )
    file = RecordingFile(
        file=f"{SECRET}.mp3",
        format="mp3",
        size_bytes=9_000_000,
        duration_s=7200,
        channels=2,
        sample_rate_hz=8000,
        start_minute=24740100,  # the start of the first tour
    )
    finding = Finding(kind="two-signals", message=both(SECRET, SECRET), file=file.file, start_s=600, clip=CLIP)
    return AudioReport(call="UA3AZZ", outcome="rejected", qsos=qsos, files=(file,), findings=(finding,))


def fictional_contest(name="Иванов Иван Иванович", reason="Heard by the panel"):
    """The results and the reports. UA3AZZ, whose operator has `name`, has one QSO of every verdict and a recording."""
    rows = {
        "RL3A": qso_rows(["ok"] * 40),
        "UA3AZZ": qso_rows([*get_args(Verdict), "ok", "ok"]),
        "R9XX/3": qso_rows(["ok"]),
        "RK4P": qso_rows(["ok"] * 21),
        "UA1CHK": qso_rows(["ok"]),
    }
    rows["UA3AZZ"] = tuple(replace(row, ruling=reason) if row.verdict == "struck" else row for row in rows["UA3AZZ"])
    entries = (
        _entry("RL3A", "Смирнов Семён Семёнович", rows["RL3A"], rank_achieved="МС"),
        _entry(
            "UA3AZZ",
            name,
            rows["UA3AZZ"],
            audio=AudioSummary(status="rejected", found=22, missing=2, unclear=1, findings=1),
            notes=(Note("limit", both(SECRET, SECRET)), Note("late", both("Sent late.", "С опозданием."), True)),
            rulings=(AppliedRuling(action="strike", summary=both("QSO struck", "Связь снята"), reason=reason),),
        ),
        _entry("R9XX/3", "Kärt Õunapuu", rows["R9XX/3"], audio=AudioSummary(status="owed", required=True)),
        _entry("RK4P", "Петров, Сидорова", rows["RK4P"], category="MOST", subject="TA", people=CREW),
        _entry("UA1CHK", "", rows["UA1CHK"], status="checklog", category=""),
    )
    audio = {"UA3AZZ": _audio_report(rows["UA3AZZ"])}
    reports = [Report(id=e.id, call=e.call, qsos=rows[e.call], audio=audio.get(e.id)) for e in entries]
    return _results(entries), reports


def _results(entries):
    section, diploma = both("Categories", "Группы"), both("Diploma", "Диплом")
    certificate = both("Certificate", "Сертификат")
    single = (Standing(1, "RL3A"), Standing(2, "UA3AZZ"), Standing(3, "R9XX-3"))
    members = (TeamMember(entry="RL3A", category="SOAB", value=1200), TeamMember(entry=None, category="MOST", value=0))
    team = Team(place=1, key="MA", name=CONTEST.subjects["MA"], total=1200, members=members)
    crew = {"kind": "diploma", "title": diploma, "entry": "RK4P", "table": "most", "place": 1}
    return Results(
        program_version="1.0",
        contest=CONTEST,
        entries=entries,
        tables=(
            Table(
                id="soab",
                category="SOAB",
                title=CONTEST.categories["SOAB"],
                section=section,
                shows_ranks=True,
                rows=single,
            ),
            Table(
                id="most",
                title=CONTEST.categories["MOST"],
                section=section,
                official=False,
                rows=(Standing(1, "RK4P"),),
            ),
        ),
        team_tables=(TeamTable(id="teams", title=both("Subjects", "Субъекты"), sums="scores", rows=(team,)),),
        awards=(
            Award(id="soab-RL3A", kind="diploma", title=diploma, entry="RL3A", table="soab", place=1),
            Award(id="part-UA3AZZ", kind="participation", title=certificate, entry="UA3AZZ", table="soab", place=2),
            Award(id="soab-R9XX-3", kind="diploma", title=diploma, entry="R9XX-3", table="soab", place=3, held=True),
            Award(id="most-RK4P", **crew),
            Award(id="most-RK4P-1", recipient="operator", person=1, **crew),
            Award(id="most-RK4P-2", recipient="coach", person=2, **crew),
            Award(id="teams-MA", kind="cup", title=diploma, recipient="team", team="MA", table="teams", place=1),
            Award(id="medal-MA", kind="medal", title=diploma, recipient="team", team="MA", table="teams", held=True),
        ),
        problems=(error(f"{SECRET}.log", 3, f"{SECRET} address", f"{SECRET} адрес"),),
        inputs={f"logs/{SECRET}.log": "0" * 64},
        changes=(Change(entry="RL3A", old_score=900, new_score=1200, old_places={"soab": 2}, new_places={"soab": 1}),),
    )


def _write_clips(folder):
    folder.mkdir(exist_ok=True)
    tone = array.array("h", (int(8000 * math.sin(sample / 2)) for sample in range(4 * 8000)))
    for sound, spectrogram in zip(CLIP.sounds, CLIP.spectrograms, strict=True):
        with wave.open(str(folder / sound), "wb") as file:
            file.setparams((1, 2, 8000, 0, "NONE", ""))
            file.writeframes(tone.tobytes())
        Image.new("L", (40, 10)).save(folder / spectrogram)


def publish(folder, contest=None, *, files=None, for_judges=False, jobs=1, **settings):
    """Build `folder/site`, or `folder/judges`, from a contest folder that holds `files`."""
    results, reports = contest or fictional_contest()
    contest_dir, reports_dir = folder / "contest", folder / "reports"
    reports_dir.mkdir(parents=True, exist_ok=True)
    for report in reports:
        (reports_dir / f"{report.id}.json").write_bytes(msgspec.json.encode(report))
    for name, content in (files or {}).items():
        (contest_dir / name).parent.mkdir(parents=True, exist_ok=True)
        (contest_dir / name).write_bytes(content.encode() if isinstance(content, str) else content)
    arguments = (results, reports_dir, SiteSettings(**settings), contest_dir)
    if not for_judges:
        build_site(*arguments, folder / "site", jobs=jobs)
        return folder / "site"
    _write_clips(folder / "clips")
    build_judges(*arguments, folder / "judges", clips={"UA3AZZ": folder / "clips"})
    return folder / "judges"
