"""Adapts the speller to the voices of one station, from the QSOs that are already plain.

A station says the same forty words hundreds of times, and its log tells which they were. No transmission is read by
a speller that was adapted on its own QSO, so a false line of the log cannot make the speller hear it.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from random import Random

import numpy as np
import torch

from audio_check.decision.observations import Pairing
from audio_check.recording import Recording
from audio_check.speech.qso.claims import PhoneClaim, PhoneClaims
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.search import PhoneSearch
from audio_check.speech.qso.tape import Tape
from audio_check.speech.recognition.speller import Frames, LabelledClip, Speller, batches, padded
from audio_check.speech.recognition.utterances import EncodedUtterance, Reading, Utterance
from audio_check.speech.words.phrases import Match, Words
from audio_check.speech.words.spelling import call_ways
from audio_check.speech.words.vocabulary import PLACES, TALK

_FOLDS, _FOLD_S = 3, 60.0  # minutes are dealt out in turn, so each fold learns from two thirds of every shift
_PLAIN, _LEAD = 12.0, 4.0  # nats for a claim at a contact, and over the next best claim
_MOST_EXAMPLES, _LEAST_EXAMPLES, _SIGNINGS = 400, 6, 0.25  # the last is their share of the contacts
_SOME, _QUICKEST_WORD_S = 0.3, 0.3  # the former is a share of the evidence that a phrase could give
_ROUNDS, _WORTH_A_ROUND = 3, 1.15  # a round must add so much evidence for another to be tried
_EPOCHS, _BATCH, _RATE = 5, 8, 1.5e-3  # half the epochs and the rate of the first fit, from which it starts
_KEPT = 0.3  # of the weights as they were, so that a word which the examples lack is not forgotten

_Labelled = tuple[Sequence[Utterance], list[int]]


def read_and_adapt(
    speller: Speller, encoded: Mapping[Recording, Sequence[EncodedUtterance]], claims: PhoneClaims
) -> dict[Recording, dict[Utterance, Reading]]:
    """Each round's readings stand only if they make more of the log plain."""
    frames = {each.utterance: each.frames for its in encoded.values() for each in its}
    spelled = dict(zip(frames, speller.read(list(frames.values())), strict=True))
    decoded = {each.utterance: each.decoded for its in encoded.values() for each in its if each.decoded}

    def by_file(readings: Mapping[Utterance, Reading]) -> dict[Recording, dict[Utterance, Reading]]:
        return {
            recording: {each.utterance: readings[each.utterance] for each in its} for recording, its in encoded.items()
        }

    def label(readings: Mapping[Utterance, Reading]) -> tuple[float, list[_Labelled]]:
        tapes = (Tape(each.name, each.duration_s, its, claims) for each, its in by_file(readings).items())
        found = [each for tape in tapes for each in _examples(PhoneSearch(tape))]
        return sum(support for support, _ in found), [example for _, examples in found for example in examples]

    starts = [spelled] * speller.is_fitted + [spelled | decoded] * bool(decoded)
    readings, (support, labelled) = max(
        ((each, label(each)) for each in starts or [spelled]), key=lambda pair: pair[1][0]
    )
    for _ in range(_ROUNDS):
        new = readings | _reread(speller, labelled, frames)
        new_support, labelled = label(new)
        readings = new if new_support > support else readings
        if new_support <= _WORTH_A_ROUND * support:
            break
        support = new_support
    return by_file(readings)


def _reread(
    speller: Speller, labelled: Sequence[_Labelled], frames: Mapping[Utterance, Frames]
) -> dict[Utterance, Reading]:
    labelled = Random(0).sample(labelled, min(len(labelled), _MOST_EXAMPLES))
    readings: dict[Utterance, Reading] = {}
    for fold in range(_FOLDS):
        apart = [(heard, said) for heard, said in labelled if fold not in map(_fold, heard)]
        if len(apart) >= _LEAST_EXAMPLES:
            adapted = _adapted(speller, [(np.concatenate([frames[e] for e in heard]), said) for heard, said in apart])
            utterances = [utterance for utterance in frames if _fold(utterance) == fold]
            readings.update(zip(utterances, adapted.read([frames[utterance] for utterance in utterances]), strict=True))
    return readings


def _fold(utterance: Utterance) -> int:
    return int(utterance.start_s // _FOLD_S) % _FOLDS


def _examples(search: PhoneSearch) -> Iterator[tuple[float, list[_Labelled]]]:
    """Those of each plain QSO, with the evidence for it, and those of some overs that only sign."""
    for contact in search.contacts:
        ranked = sorted(
            (search.pair(claim, contact) for claim in search.suggested(contact)), key=_support, reverse=True
        )
        others = [each for each in ranked if each.qso.call != ranked[0].qso.call]
        if ranked and _support(ranked[0]) >= max([_PLAIN, *(_support(each) + _LEAD for each in others[:1])]):
            yield _support(ranked[0]), list(_of_qso(contact, ranked[0]))
    in_contacts = {over for contact in search.contacts for over in contact.overs}
    signings: list[_Labelled] = [
        (over.utterances, _corrected(over.words, matches))
        for over in search.tape.overs
        if over not in in_contacts
        and (matches := search.tape.claims.own_call.struck_out(over.words, _SOME, loose=True)[1])
    ]
    yield 0.0, signings[:: max(1, round(len(signings) / (_SIGNINGS * len(search.contacts) + 1)))]


def _support(pairing: Pairing) -> float:
    said, heard = pairing.said, pairing.heard
    call = max(said.call_loose, 0) + max(heard.call_strict, 0) + max(heard.after_strict, 0)
    return call + 6 * said.serial + max(heard.exchange - 6, 0) + min(said.exchange, 4) if pairing.contact.is_own else 0


def _of_qso(contact: PhoneContact, pairing: Pairing) -> Iterator[_Labelled]:
    claims, over = contact.tape.claims, contact.over
    claim = claims.of[pairing.qso]
    yield over.utterances, _corrected(over.words, _in_contact(contact, claim))
    wanted = [
        (contact.lead, (claims.own_call, claim.received) if contact.calling else (claim.call,)),
        (contact.reply, (claim.call,) if contact.calling else (claim.received,)),
        (contact.opening, (claim.call,) if contact.calling else ()),
    ]
    for words, phrases in wanted:
        matches, rest = [], words
        for phrase in phrases:
            rest, its = phrase.struck_out(rest, 0.0)
            matches += its
        utterances = list(
            dict.fromkeys(utterance for match in matches for utterance in words.utterances[match.first : match.end])
        )
        if utterances:
            places = [place for place, utterance in enumerate(words.utterances) if utterance in utterances]
            yield utterances, _corrected(words, matches, range(places[0], places[-1] + 1))


def _in_contact(contact: PhoneContact, claim: PhoneClaim) -> list[Match]:
    """A voice that is hardly understood loses most of a call. Then the time before the exchange shows it."""
    over = contact.over
    rest, exchanges = claim.sent.struck_out(over.words, _SOME)
    rest, calls = claim.call.struck_out(rest, _SOME, loose=True)
    signings = contact.tape.claims.own_call.struck_out(rest, _SOME, loose=True)[1]
    if exchanges and not (calls or signings or contact.calling):
        first, way = min(match.first for match in exchanges), call_ways(claim.qso.call)[:1]
        if way and over.words.times_s[first] - over.start_s > _QUICKEST_WORD_S * len(way[0]):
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


def _adapted(speller: Speller, examples: Sequence[LabelledClip]) -> Speller:
    adapted, chance = copy.deepcopy(speller), Random(0)
    groups = [[examples[place] for place in batch] for batch in batches([clip for clip, _ in examples], _BATCH)]
    epochs = _EPOCHS if speller.is_fitted else 5 * _EPOCHS
    optimiser = torch.optim.Adam([*adapted.layers.parameters(), *adapted.last.parameters()], _RATE, fused=True)
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.1, epochs * len(groups))
    for group in (group for _ in range(epochs) for group in chance.sample(groups, len(groups))):
        clips, said = zip(*group, strict=True)
        optimiser.zero_grad()
        adapted.loss(*padded(clips), said).backward()  # type: ignore[no-untyped-call]
        optimiser.step()
        schedule.step()
    for new, old in zip(adapted.parameters(), speller.parameters(), strict=True):
        new.data.lerp_(old.data, _KEPT * speller.is_fitted)
    return adapted
