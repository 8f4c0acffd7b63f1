"""The desk follows the listening plan by tables, and must end where the audit itself ends."""

import json
import random

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from audio_check.audit.grading import graded
from audio_check.outcome import overrule, settled
from log_check.audio_records import AudioQso, AudioReport, Sample, SelfTest
from log_check.results import QsoRef
from site_gen.judges.plan import for_script
from tests.site_gen.contest import CLIP, fictional_contest, publish, qso_rows
from tests.site_gen.reading import pdf_text, serious_axe_findings, squeezed

FOLLOW = """([data, truth]) => {
  const heard = {};
  const plan = new Plan(data, (id) => heard[id]);
  while (!plan.state().end) heard[plan.state().left[0].id] = truth[plan.state().left[0].id];
  return [plan.state().end, Object.keys(heard)];
}"""


def in_doubt():
    """Two hundred QSOs on a recording that failed its self-test."""
    [row] = qso_rows(["ok"])
    rows = [replace(row, line=n, call=f"UF{n}A", file="", ref=QsoRef(f"UF{n}A", row.time)) for n in range(200)]
    place = {"file": "a.mp3", "start_s": CLIP.start_s, "end_s": CLIP.end_s, "clip": CLIP}
    excerpts = ((CLIP.start_s + 2.5, CLIP.start_s + 3), (CLIP.start_s + 0.5, CLIP.start_s + 0.8))
    qsos = tuple(
        AudioQso(
            log="a.log",
            line=row.line,
            call=row.call,
            verdict="found",
            reason={"en": "Heard."},
            excerpts=excerpts,
            **place,
        )
        for row in rows
    )
    test = graded(SelfTest(planted=20, found=12, missing=8), (), (), 5.0)
    return rows, settled(
        AudioReport(call="UA3AZZ", outcome="review", qsos=qsos, self_test=test, sample=Sample(seed="7"))
    )


@pytest.fixture(scope="module")
def judges(tmp_path_factory):
    (results, reports), (rows, audio) = fictional_contest(), in_doubt()
    reports = [replace(each, qsos=tuple(rows), audio=audio) if each.audio else each for each in reports]
    return publish(tmp_path_factory.mktemp("plan"), (results, reports), for_judges=True, languages=["en"])


def test_one_key_plays_each_exchange_and_a_miss_adds_to_the_plan(judges, open_page):
    desk, audio = open_page(judges / "en/desk/UA3AZZ.html"), in_doubt()[1]
    expect(desk.get_by_text("Self-test failed")).to_be_visible()
    expect(desk.locator("#plan b")).to_have_text(f"Heard: 0 of {len(audio.to_hear)}. About 1 min left.")
    desk.keyboard.press("p")
    desk.wait_for_function("(audio => audio.paused && audio.currentTime >= 3)(document.querySelector('body > audio'))")
    assert desk.evaluate("document.querySelector('body > audio').played.length") == 2
    for key in "cs":
        desk.keyboard.press(key)
    first, second = ((each.log, each.line) for each in audio.to_hear[:2])
    after = overrule(audio, {first: "found", second: "missing"})
    assert len(after.to_hear) > len(audio.to_hear)
    expect(desk.locator("#plan b")).to_contain_text(f"Heard: 2 of {len(after.to_hear) + 2}.")
    expect(desk.locator(".case.current h2")).to_have_text(f"UF{after.to_hear[0].line}A")
    assert serious_axe_findings(desk) == []


def test_the_desk_asks_for_the_same_qsos_as_the_audit_and_ends_alike(judges, open_page):
    desk, audio, rng = open_page(judges / "en/desk/UA3AZZ.html"), in_doubt()[1], random.Random(3)
    data, ends = for_script(audio, {(qso.log, qso.line): f"q{qso.line}" for qso in audio.qsos}), set()
    for absent in (0, 0.01, 0.02, 0.2, 0.5):
        truth = {
            qso.line: rng.choices(["found", "missing", "unclear"], [1, absent, absent / 3])[0] for qso in audio.qsos
        }
        heard = {}
        while (now := overrule(audio, heard)).to_hear:
            heard["a.log", now.to_hear[0].line] = truth[now.to_hear[0].line]
        followed = desk.evaluate(
            FOLLOW, [json.loads(json.dumps(data)), {f"q{line}": verdict for line, verdict in truth.items()}]
        )
        (end, asked), expected = followed, [f"q{line}" for _, line in heard]
        assert (end, asked) == (now.outcome, expected) or (end, asked) == ("exhausted", expected[: len(asked)])
        ends.add(end)
    assert ends >= {"accepted", "rejected"}


def test_the_protocol_gives_the_seed_the_risk_and_the_sample(judges):
    lines = ", ".join(str(each.line) for each in in_doubt()[1].to_hear[:3])
    assert squeezed(f"UA3AZZ 7 5% 200 0 {lines}") in pdf_text(judges / "en/protocol.pdf")
