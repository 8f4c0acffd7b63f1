"""The decision layer by itself, on observations that no listener made."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from msgspec.structs import replace

from audio_check.clock import Clock
from audio_check.cw.qso.features import CW, CwContactFeatures, CwHeard, CwRival, CwSaid
from audio_check.decision.assignment import propagate
from audio_check.decision.features import WINDOW_COLUMNS, WindowFeatures
from audio_check.decision.model import load_model
from audio_check.decision.observations import Contact, Dialogue, Facts, Observations, Pairing, WindowEvidence
from audio_check.decision.verdicts import decide
from audio_check.segments import Sighting
from audio_check.speech.qso.features import PHONE
from log_check.audio_records import HeardTurn
from tests.audio_check.tapes import ZONES, log

CLEAN = {"faintness": -33, "unread_share": 0, "doubtful_share": 0, "orphan_share": 0}
RUNNING = CwContactFeatures(
    clarity=27, has_report=1, has_number=1, length_s=4.5, is_addressed=1, is_closed=1, since_last_s=15
)
SEARCHING = replace(RUNNING, length_s=2.5, is_addressed=0, is_closed=0, follows_own_call=1)
ANSWERING = CwHeard(is_there=1, clarity=15, turn_taking=20, turn_lead=15, own_call=20, exchange_rarity=2.5)


def contact(time_s, over=RUNNING, **more):
    usual = {"file": "a", "radio": 0, "is_own": True, "is_exchange": True}
    return Contact(start_s=time_s, end_s=time_s + 4, features=over, **usual | more)


def pairing(qso, place, said=None, heard=ANSWERING, **facts):
    turn = HeardTurn(start_s=place.start_s, end_s=place.end_s, channel=0, own=True, text="5NN 29")
    return Pairing(
        qso=qso,
        contact=place,
        said=said or CwSaid(exchange=11),
        heard=heard,
        rival=CwRival(),
        facts=Facts(exchange_said=True, is_answered=True, **facts),
        dialogue=lambda: Dialogue([turn]),
    )


def plain(qso, place):
    return pairing(qso, place, CwSaid(call_strict=20, call_loose=22, exchange=11), call_said=True)


def judged(qsos, pairings, traits=CLEAN):
    sightings = [Sighting(qso, "a", 330) for qso in qsos]
    clock = Clock([SimpleNamespace(name="a", duration_s=900, damage=())], sightings)
    windows = dict.fromkeys(qsos, WindowEvidence(features=WindowFeatures(**traits)))
    observed = Observations(
        mode=CW, pairings=pairings, untimed=(), windows=windows, traits={"a": traits}, turns=lambda *_: ()
    )
    verdicts = decide(qsos, [observed], clock, ZONES).verdicts
    return [verdicts[qso] for qso in qsos]


def calls(*names):
    return log(";".join(f"0 {name} 599/29 599/30" for name in names))


def test_propagation_is_exact_where_the_rivalries_form_no_loop():
    claims, contacts = np.array([0, 0, 1, 1, 2]), np.array([0, 1, 1, 2, 2])
    odds, unheard = np.array([3, 40, 25, 0.5, 9]), np.array([0.1, 0.02, 0.3])
    weights = {}
    for choice in product(*([None, *np.flatnonzero(claims == claim)] for claim in range(3))):
        taken = [contacts[each] for each in choice if each is not None]
        if len(set(taken)) == len(taken):
            weights[choice] = np.prod([1 + unheard[n] if each is None else odds[each] for n, each in enumerate(choice)])
    exact = [sum(weight for choice, weight in weights.items() if each in choice) for each in range(5)]
    assert propagate(np, odds, unheard, claims, contacts)[0] == pytest.approx(np.array(exact) / sum(weights.values()))


@pytest.mark.parametrize(("mode", "kind"), [(CW, "pairing"), (CW, "window"), (PHONE, "pairing"), (PHONE, "window")])
def test_no_feature_counts_against_its_direction(mode, kind):
    scorer, columns = getattr(load_model(mode), kind), mode.pairing_columns() if kind == "pairing" else WINDOW_COLUMNS
    low, high = np.array(list(scorer.ranges.values())).T
    rows = np.random.default_rng(0).uniform(low, high, (200, len(low)))
    changes = [(scorer.scores(rows + step) - scorer.scores(rows)) for step in np.diag(high - low) / 4]
    assert all((change * direction).min() > -1e-9 for change, direction in zip(changes, columns.values(), strict=True))
    assert any(change.max() > 0.1 for change in changes)


def test_the_order_of_the_log_says_whose_an_unreadable_qso_is():
    first, second, third, fourth = qsos = calls("RL3A", "DL1XY", "OK1AB", "UA9XX")
    vague = contact(320, SEARCHING)
    rivals = [pairing(second, vague), pairing(fourth, vague)]
    verdicts = judged(qsos, [plain(first, contact(305)), plain(third, contact(340)), *rivals])
    assert verdicts[1].confidence > 0.6 > 0.3 > verdicts[3].confidence


def test_two_lines_with_equal_right_to_one_qso_both_go_to_a_person():
    qsos, vague = calls("RL3A", "DL1XY"), contact(330, SEARCHING)
    verdicts = judged(qsos, [pairing(qso, vague) for qso in qsos])
    assert [(each.verdict, round(each.confidence, 1)) for each in verdicts] == [("unclear", 0.5)] * 2


def test_a_qso_is_not_found_on_its_place_alone():
    (qso,) = qsos = calls("RL3A")
    (verdict,) = judged(qsos, [pairing(qso, contact(330, SEARCHING), heard=replace(ANSWERING, exchange=12))])
    assert verdict.verdict == "unclear" and "the call could not be read" in verdict.reason["en"]


@pytest.mark.parametrize(
    ("spare", "verdict"),
    [(None, "missing"), ({"is_exchange": False}, "unclear"), ({"is_own": False}, "unclear")],
    ids=["nothing else", "garbled", "may be the sidetone"],
)
def test_missing_needs_the_stations_sending_to_be_accounted_for(spare, verdict):
    first, second = qsos = calls("RL3A", "DL1XY")
    extra = [pairing(second, contact(340, replace(SEARCHING, voice=0.4), **spare))] if spare else []
    assert judged(qsos, [plain(first, contact(320)), *extra])[1].verdict == verdict


@pytest.mark.parametrize("trait", CLEAN)
def test_a_tape_unlike_the_fitted_ones_accuses_nobody(trait):
    qsos = calls("RL3A", "DL1XY")
    absent = judged(qsos, [plain(qsos[0], contact(320))], CLEAN | {trait: 0.9})[1]
    assert (absent.verdict, absent.confidence) == ("unclear", 0)


def test_a_tape_whose_qsos_are_mostly_in_no_line_accuses_nobody():
    qsos, other = calls("RL3A", "DL1XY"), CwSaid(call_strict_deficit=20, call_loose_deficit=35, named_edits=4)
    strangers = [
        pairing(qsos[1], contact(300 + 6 * n), other, other_call="K1ZZ", other_call_is_sure=True) for n in range(9)
    ]
    real = plain(qsos[0], contact(290))
    assert [judged(qsos, [real, *strangers[:count]])[1].verdict for count in (1, 9)] == ["missing", "unclear"]


@pytest.mark.parametrize(
    ("count", "is_own", "verdict"), [(2, False, "missing"), (9, False, "unclear"), (9, True, "missing")]
)
def test_silence_proves_nothing_where_much_of_the_stations_own_sending_is_half_heard(count, is_own, verdict):
    *vague, _ = qsos = calls(*(f"RL{number}A" for number in range(count + 1)))
    pairings = [pairing(qso, contact(300 + 6 * n, SEARCHING, is_own=is_own)) for n, qso in enumerate(vague)]
    assert [each.verdict for each in judged(qsos, pairings)] == ["unclear"] * count + [verdict]
