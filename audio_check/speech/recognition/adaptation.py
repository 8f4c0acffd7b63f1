"""Teaches the speller the voices of one station, from the QSOs that are already plain.

A station says the same forty words hundreds of times, and its log tells which they were. No transmission is read by
a speller that has learnt from its own QSO, so a false line of the log cannot teach the speller to hear it.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from random import Random

import numpy as np
import torch

from audio_check.decision.observations import Pairing
from audio_check.recording import Recording
from audio_check.speech.qso.claims import Claim, Claims
from audio_check.speech.qso.contacts import Report
from audio_check.speech.qso.search import Search
from audio_check.speech.qso.tape import Tape
from audio_check.speech.recognition.speller import Frames, Lesson, Speller, batches, padded
from audio_check.speech.recognition.utterances import Heard, Over, Reading
from audio_check.speech.words.phrases import Match, Words
from audio_check.speech.words.spelling import call_ways
from audio_check.speech.words.vocabulary import PLACES, TALK

_FOLDS, _FOLD_S = 3, 60.0
_PLAIN, _LEAD = 12.0, 4.0  # nats for a claim at a report, and over the next best claim
_MOST_LESSONS, _LEAST_LESSONS, _SIGNINGS = 400, 6, 0.25  # the last is their share of the reports
_SOME, _QUICKEST_WORD_S = 0.3, 0.3  # the former is a share of the evidence that a phrase could give
_ROUNDS, _WORTH_A_ROUND = 3, 1.15  # a round must add so much evidence for another to be tried
_EPOCHS, _BATCH, _RATE = 5, 8, 1.5e-3
_KEPT = 0.3  # of the weights as they were, so that a word which the lessons lack is not forgotten

_Taught = tuple[Sequence[Over], list[int]]


def read_and_learn(
    speller: Speller, heard: Mapping[Recording, Sequence[Heard]], claims: Claims
) -> dict[Recording, dict[Over, Reading]]:
    """Each round's readings stand only if they make more of the log plain."""
    frames = {each.over: each.frames for its in heard.values() for each in its}
    spelled = dict(zip(frames, speller.read(list(frames.values())), strict=True))
    dictated = {each.over: each.dictated for its in heard.values() for each in its if each.dictated}

    def by_file(readings: Mapping[Over, Reading]) -> dict[Recording, dict[Over, Reading]]:
        return {recording: {each.over: readings[each.over] for each in its} for recording, its in heard.items()}

    def study(readings: Mapping[Over, Reading]) -> tuple[float, list[_Taught]]:
        tapes = (Tape(each.name, each.duration_s, its, claims) for each, its in by_file(readings).items())
        found = [each for tape in tapes for each in _lessons(Search(tape))]
        return sum(support for support, _ in found), [lesson for _, lessons in found for lesson in lessons]

    starts = [spelled] * speller.is_fitted + [spelled | dictated] * bool(dictated)
    readings, (support, taught) = max(
        ((each, study(each)) for each in starts or [spelled]), key=lambda pair: pair[1][0]
    )
    for _ in range(_ROUNDS):
        new = readings | _reread(speller, taught, frames)
        new_support, taught = study(new)
        readings = new if new_support > support else readings
        if new_support <= _WORTH_A_ROUND * support:
            break
        support = new_support
    return by_file(readings)


def _reread(speller: Speller, taught: Sequence[_Taught], frames: Mapping[Over, Frames]) -> dict[Over, Reading]:
    taught = Random(0).sample(taught, min(len(taught), _MOST_LESSONS))
    readings: dict[Over, Reading] = {}
    for fold in range(_FOLDS):
        apart = [(overs, said) for overs, said in taught if all(_fold(over) != fold for over in overs)]
        if len(apart) >= _LEAST_LESSONS:
            pupil = _taught(
                speller, [(np.concatenate([frames[over] for over in overs]), said) for overs, said in apart]
            )
            overs = [over for over in frames if _fold(over) == fold]
            readings.update(zip(overs, pupil.read([frames[over] for over in overs]), strict=True))
    return readings


def _fold(over: Over) -> int:
    return int(over.start_s // _FOLD_S) % _FOLDS


def _lessons(search: Search) -> Iterator[tuple[float, list[_Taught]]]:
    """Those of each plain QSO, with the evidence for it, and those of some turns that only sign."""
    for report in search.reports:
        ranked = sorted((search.pair(claim, report) for claim in search.suggested(report)), key=_support, reverse=True)
        others = [each for each in ranked if each.qso.call != ranked[0].qso.call]
        if ranked and _support(ranked[0]) >= max([_PLAIN, *(_support(each) + _LEAD for each in others[:1])]):
            yield _support(ranked[0]), list(_of_qso(report, ranked[0]))
    reporting = {turn for report in search.reports for turn in report.turns}
    signings: list[_Taught] = [
        (turn.overs, _corrected(turn.words, matches))
        for turn in search.tape.turns
        if turn not in reporting
        and (matches := search.tape.claims.own_call.struck_out(turn.words, _SOME, loose=True)[1])
    ]
    yield 0.0, signings[:: max(1, round(len(signings) / (_SIGNINGS * len(search.reports) + 1)))]


def _support(pairing: Pairing) -> float:
    said, heard = pairing.said, pairing.heard
    call = max(said.call_loose, 0) + max(heard.call_strict, 0) + max(heard.after_strict, 0)
    return call + 6 * said.serial + max(heard.exchange - 6, 0) + min(said.exchange, 4) if pairing.contact.is_own else 0


def _of_qso(report: Report, pairing: Pairing) -> Iterator[_Taught]:
    claims, turn = report.tape.claims, report.turn
    claim = claims.of[pairing.qso]
    yield turn.overs, _corrected(turn.words, _in_report(report, claim))
    wanted = [
        (report.lead, (claims.own_call, claim.received) if report.calling else (claim.call,)),
        (report.reply, (claim.call,) if report.calling else (claim.received,)),
        (report.opening, (claim.call,) if report.calling else ()),
    ]
    for words, phrases in wanted:
        matches, rest = [], words
        for phrase in phrases:
            rest, its = phrase.struck_out(rest, 0.0)
            matches += its
        overs = list(dict.fromkeys(over for match in matches for over in words.overs[match.first : match.end]))
        if overs:
            places = [place for place, over in enumerate(words.overs) if over in overs]
            yield overs, _corrected(words, matches, range(places[0], places[-1] + 1))


def _in_report(report: Report, claim: Claim) -> list[Match]:
    """A voice that is hardly understood loses most of a call. Then the time before the exchange shows it."""
    turn = report.turn
    rest, exchanges = claim.sent.struck_out(turn.words, _SOME)
    rest, calls = claim.call.struck_out(rest, _SOME, loose=True)
    signings = report.tape.claims.own_call.struck_out(rest, _SOME, loose=True)[1]
    if exchanges and not (calls or signings or report.calling):
        first, way = min(match.first for match in exchanges), call_ways(claim.qso.call)[:1]
        if way and turn.words.times_s[first] - turn.start_s > _QUICKEST_WORD_S * len(way[0]):
            calls = [Match(0.0, 0.0, -1, first, way[0])]
    return [*exchanges, *calls, *signings]


def _corrected(words: Words, matches: Sequence[Match], places: range | None = None) -> list[int]:
    """The words as they were read, with the log's in place of those that matched."""
    said = [(match.first, meaning) for match in matches for meaning in match.way]
    for place, meaning, _ in words.best:
        if (places is None or place in places) and not any(each.first <= place < each.end for each in matches):
            said.append((place, meaning))
    meanings = [meaning for _, meaning in sorted(said, key=lambda word: word[0])]
    return list(places_of(meanings))


def places_of(meanings: Sequence[str]) -> Iterator[int]:
    """Nobody counts the words of other talk."""
    for meaning, run in groupby(meanings):
        yield from [PLACES[meaning]] * (1 if meaning in TALK else len(list(run)))


def _taught(speller: Speller, lessons: Sequence[Lesson]) -> Speller:
    pupil, chance = copy.deepcopy(speller), Random(0)
    groups = [[lessons[place] for place in batch] for batch in batches([clip for clip, _ in lessons], _BATCH)]
    epochs = _EPOCHS if speller.is_fitted else 5 * _EPOCHS
    optimiser = torch.optim.Adam([*pupil.layers.parameters(), *pupil.last.parameters()], _RATE, fused=True)
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.1, epochs * len(groups))
    for group in (group for _ in range(epochs) for group in chance.sample(groups, len(groups))):
        clips, said = zip(*group, strict=True)
        optimiser.zero_grad()
        pupil.loss(*padded(clips), said).backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        schedule.step()
    for new, old in zip(pupil.parameters(), speller.parameters(), strict=True):
        new.data.lerp_(old.data, _KEPT * speller.is_fitted)
    return pupil
