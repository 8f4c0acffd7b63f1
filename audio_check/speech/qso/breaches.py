"""What the station's own speech shows about the rules of operating, and about whose tape it is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from rapidfuzz.distance import Levenshtein

from audio_check.clock import Clock
from audio_check.decision.observations import Pairing
from audio_check.listening import breaches
from audio_check.speech.qso.contacts import Report
from audio_check.speech.qso.search import Search
from audio_check.speech.qso.tape import Tape, Turn
from audio_check.speech.words.calls import call_phrase, calls_in
from audio_check.speech.words.phrases import FAINT, is_heard
from log_check.audio_records import AudioTerms, Finding
from log_check.problems import Text

_SURE, _SURE_BY_SOUND = 0.95, 2.0  # that a voice is the station's: by all that is known, and in nats by its sound
_CLEAR, _PLAIN = 0.5, 0.75  # the probability of a word
_CENTRED_SHARE = 0.2  # of the turns. With more on both channels, a channel does not tell the radio
_EDGE_S = 0.1  # by which the start and end of speech may be misjudged
_SIGNING_GAP_S = 60.0  # a running station signs before or after each QSO
_MIN_SIGNINGS = 3  # a misreading does not give the same wrong call so often
_OWN_SHARE = 0.25  # of the foreign call's signings, or of the reports: with more, the recording is the station's


def emissions(tape: Tape) -> Iterator[breaches.Emission]:
    """The finding can disqualify, so the voice and its words must both be unmistakable."""
    is_centred = sum(bool(turn.overs[0].copy_odds) for turn in tape.turns) > _CENTRED_SHARE * len(tape.turns)
    for turn in () if tape.is_split or is_centred else filter(_is_surely_own, tape.turns):
        sure = [e for e in turn.overs if tape.voices[e] >= _SURE and e.own_odds >= _SURE_BY_SOUND and not e.copy_odds]
        if sure:
            yield breaches.Emission(tape.file, turn.channel, [(e.start_s + _EDGE_S, e.end_s - _EDGE_S) for e in sure])


def speaking_findings(
    search: Search, confirmed: Sequence[Pairing], clock: Clock, terms: AudioTerms
) -> Iterator[Finding]:
    tape = search.tape
    sure = [turn for turn in tape.turns if _is_surely_own(turn)]
    yield from breaches.early_transmissions(tape.file, ((turn.start_s, turn.end_s) for turn in sure), clock, terms)
    for call in sorted(set(terms.personal_calls) - tape.claims.own_calls):
        for turn in sure:
            is_signed = any(each.text == call and not each.is_addressed for each in calls_in(turn.rest))
            if is_signed and call not in tape.claims.logged and is_heard(call_phrase(call).within(turn.rest)):
                yield breaches.personal_call(call, tape.file, turn.start_s, turn.end_s)
    for pairing in sorted(confirmed, key=lambda each: each.contact.start_s) if terms.full_exchange_required else ():
        if (report := search.by_contact.get(pairing.contact)) and (omitted := _omissions(report, pairing)):
            yield breaches.incomplete_exchange(pairing.qso.call, omitted, tape.file, report.turn.start_s, report.end_s)


def foreign_signings(search: Search, pairings: Sequence[Pairing]) -> tuple[str, Turn] | None:
    """The call that the own voice signs, and where first, if it is not the station's and the log does not fit."""
    tape, signed = search.tape, defaultdict(list)
    reporting = {turn for report in search.reports if report.contact.is_exchange for turn in report.turns}
    worked = {turn.named.text for turn in reporting if turn.named}
    for turn in tape.turns:
        if turn not in reporting and turn.named and turn.named.least >= _CLEAR and turn.named.text not in worked:
            signed[turn.named.text].append(turn)
    call, turns = max(signed.items(), key=lambda pair: len(pair[1]), default=("", []))
    own = sum(is_heard(match) and match.deficit < FAINT for turn in tape.turns for match in turn.signings[:1])
    fitting = {each.contact for each in pairings if each.facts.is_sent_whole}
    is_misread = any(Levenshtein.distance(call, each) < 2 for each in tape.claims.own_calls)
    is_own = own >= _OWN_SHARE * len(turns) or len(fitting) > _OWN_SHARE * len(search.reports)
    return None if is_own or is_misread or len(turns) < _MIN_SIGNINGS else (call, turns[0])


def _is_surely_own(turn: Turn) -> bool:
    is_said = bool(turn.signings) or sum(chance >= _CLEAR for *_, chance in turn.words.best) > 2
    return is_said and turn.voice >= _SURE and max(over.own_odds for over in turn.overs) >= _SURE_BY_SOUND


def _omissions(report: Report, pairing: Pairing) -> list[Text]:
    """Only where every word was plain, since a word that was not understood may be the one that is wanted."""
    tape, turn, facts = report.tape, report.turn, pairing.facts
    near = tape.turns_during(turn.start_s - _SIGNING_GAP_S, report.end_s + _SIGNING_GAP_S)
    if not all(map(_is_plain, report.turns)):
        return []
    omitted = []
    if all(_is_plain(each) and not each.signings for each in near):
        omitted.append(breaches.OWN_CALL)
    if pairing.said.named_is_part and not (facts.call_said or report.calling):
        omitted.append(breaches.THEIR_CALL)
    whole = tape.claims.of[pairing.qso].sent_in_full
    if not any(whole.within(each.rest).deficit < 2 * FAINT for each in report.turns):
        omitted.append(breaches.EXCHANGE)
    return omitted


def _is_plain(turn: Turn) -> bool:
    is_spelled = all(meaning and chance >= _PLAIN for _, meaning, chance in turn.words.best)
    return is_spelled and not turn.unread_s
