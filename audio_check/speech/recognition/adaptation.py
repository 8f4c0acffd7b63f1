"""Adapts the speller to the voices of one station, from the QSOs that are already plain.

A station says the same forty words hundreds of times, and its log tells which they were. No transmission is read by
a speller that was adapted on its own QSO, so a false line of the log cannot make the speller hear it.
"""

import copy
from collections.abc import Iterator, Mapping, Sequence
from random import Random

import numpy as np
import torch

from audio_check.decision.observations import Pairing
from audio_check.speech.qso.claims import PhoneClaim
from audio_check.speech.qso.contacts import PhoneContact
from audio_check.speech.qso.search import PhoneSearch
from audio_check.speech.recognition.speller import Frames, LabelledClip, Speller, batches, padded, places_of
from audio_check.speech.recognition.utterances import Reading, Utterance
from audio_check.speech.words.phrases import Match, Words
from audio_check.speech.words.spelling import call_ways

_FOLDS, _FOLD_S = 3, 60.0  # minutes are dealt out in turn, so each fold learns from two thirds of every shift
_PLAIN, _LEAD = 12.0, 4.0  # nats for a claim at a contact, and over the next best claim
_MOST_EXAMPLES, _LEAST_EXAMPLES, _SIGNINGS = 400, 6, 0.25  # the last is their share of the contacts
_SOME, _QUICKEST_WORD_S = 0.3, 0.3  # the former is a share of the evidence that a phrase could give
_EPOCHS, _BATCH, _RATE = 5, 8, 7e-4  # more of either learns the examples by heart
_KEPT = 0.2  # of the weights as they were, so that a word which the examples lack is not forgotten

Labelled = tuple[Sequence[Utterance], list[int]]
"""Some transmissions, and the places among the speller's outputs of what is said in them."""


def reread(
    speller: Speller, labelled: Sequence[Labelled], frames: Mapping[Utterance, Frames]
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


def plain_pairings(search: PhoneSearch) -> dict[PhoneContact, Pairing]:
    """The contacts that are plainly one claim's, even with no clock."""
    plain = {}
    for contact in search.contacts:
        ranked = sorted((search.pair(claim, contact) for claim in search.suggested(contact)), key=support, reverse=True)
        others = [each for each in ranked if each.qso.call != ranked[0].qso.call]
        if ranked and support(ranked[0]) >= max([_PLAIN, *(support(each) + _LEAD for each in others[:1])]):
            plain[contact] = ranked[0]
    return plain


def examples_in(search: PhoneSearch, plain: Mapping[PhoneContact, Pairing]) -> Iterator[Labelled]:
    """Those of each plain QSO, and of some overs that only sign."""
    for contact, pairing in plain.items():
        yield from _of_qso(contact, pairing)
    in_contacts = {over for contact in search.contacts for over in contact.overs}
    signings: list[Labelled] = [
        (over.utterances, _corrected(over.words, matches))
        for over in search.tape.overs
        if over not in in_contacts
        and (matches := search.tape.claims.own_call.struck_out(over.words, _SOME, loose=True)[1])
    ]
    yield from signings[:: max(1, round(len(signings) / (_SIGNINGS * len(search.contacts) + 1)))]


def support(pairing: Pairing) -> float:
    said, heard = pairing.said, pairing.heard
    call = max(said.call_loose, 0) + max(heard.call_strict, 0) + max(heard.after_strict, 0)
    return call + 6 * said.serial + max(heard.exchange - 6, 0) + min(said.exchange, 4) if pairing.contact.is_own else 0


def _of_qso(contact: PhoneContact, pairing: Pairing) -> Iterator[Labelled]:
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
