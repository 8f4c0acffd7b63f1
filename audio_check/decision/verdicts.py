"""From the probabilities to the verdicts. The model proposes; these rules see that doubt goes to a person."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from audio_check.clock import Clock, Window
from audio_check.decision import reasons
from audio_check.decision.assignment import LATE_S, Board, Shares
from audio_check.decision.explanation import at_contact, in_stretch
from audio_check.decision.model import load_model
from audio_check.decision.observations import Contact, Observations, Pairing, Vigil
from audio_check.decision.sighting import weigh_untimed
from log_check.audio_records import AudioQso, AudioTerms, Finding
from log_check.problems import Text
from log_check.records import Qso

# Of the probability that a QSO is there. docs/figures.md has the wrong verdicts that these let through.
FOUND, MISSING = 0.9, 0.1
_FOUND_BY_SERIAL = 0.8  # the rules ask for the station's own sending, and no other line has that number
_FOUND_IF_STRANGE = 0.995  # on a recording unlike those that the model knows
_DISSENT = 0.3  # no network may be further than this from the verdict
_HOLDS = 0.88  # of a claim's probability, that must lie on contacts which no other claim has
_ENOUGH_QSOS, _ANSWERED_SHARE = 4, 0.25  # anybody can key a log onto silence or noise; a receiver hears most replies
_NEGLIGIBLE = 0.005  # the share of an exchange that was hardly the station's at all
# The check does not follow a tape with so many exchanges in no line of the log, and more than in one; nor a tape
# with half as many lines, and such a share of them, in which the station's own sending is only half made out.
_MANY, _HALF_HEARD_SHARE = 8, 0.08


class Decision(Struct, frozen=True):
    verdicts: Mapping[Qso, AudioQso]  # a claim that has no window, and was heard nowhere else, is left out
    confirmed: Sequence[Pairing]
    findings: Sequence[Finding] = ()


def decide(qsos: Sequence[Qso], observed: Sequence[Observations], clock: Clock, terms: AudioTerms) -> Decision:
    if not observed:
        return Decision({}, ())
    judge = _Judge(qsos, observed, {qso: clock.windows(qso.minute) for qso in qsos}, terms)
    verdicts = judge.verdicts()
    for qso, verdict in (pair for each in observed for pair in _in_untimed_files(each).items()):
        if qso not in verdicts or verdicts[qso].verdict == "missing":
            verdicts[qso] = verdict
    findings = [Finding(kind="nothing-received", message=reasons.NOTHING_RECEIVED)] * judge.is_one_sided
    return Decision(verdicts, judge.confirmed, findings)


def _in_untimed_files(observed: Observations) -> dict[Qso, AudioQso]:
    """Where a file has no clock, a judge is at least shown the likeliest place of a claim."""
    weighed = sorted(weigh_untimed(observed.mode, observed.untimed), key=lambda pair: pair[1])
    best = {
        pairing.qso: (pairing, chance) for pairing, chance in weighed if pairing.facts.has_call and chance > MISSING
    }
    return {qso: at_contact(each, "unclear", reasons.of_untimed(each), chance) for qso, (each, chance) in best.items()}


class _Judge:
    def __init__(
        self,
        qsos: Sequence[Qso],
        observed: Sequence[Observations],
        windows: Mapping[Qso, Sequence[Window]],
        terms: AudioTerms,
    ) -> None:
        self._observed, self._windows, self._terms = observed, windows, terms
        self._board = board = Board(qsos, observed, windows)
        models = [load_model(each.mode) for each in observed]
        self._shares = Shares(board, models)
        self._strange = {
            (mode, file)
            for mode, (each, model) in enumerate(zip(observed, models, strict=True))
            for file, traits in each.traits.items()
            if not model.knows(traits)
        }
        self._options: dict[int, list[int]] = defaultdict(list)  # each claim's pairings, the likeliest first
        self._holders: dict[Contact, Pairing] = {}
        for index in np.argsort(-self._shares.of_pairings, kind="stable").tolist():
            self._options[board.claims[index]].append(index)
            if self._shares.of_pairings[index] > 0.5:
                self._holders.setdefault(board.pairings[index].contact.sound, board.pairings[index])
        self._taken = np.bincount(board.contacts, self._shares.of_pairings)
        plain = {each.contact.sound: board.modes[n] for each, n in zip(board.pairings, board.claims, strict=True)}
        tally = Counter((mode, each.file, each in self._holders) for each, mode in plain.items() if each.is_exchange)
        self._strange |= {
            key[:2] for key, count in tally.items() if not key[2] and count >= max(_MANY, tally[*key[:2], True])
        }
        answered: dict[str, list[bool]] = defaultdict(list)
        for contact, pairing in self._holders.items():
            answered[contact.file].append(pairing.facts.is_answered)
        self._hears_others = {file for file, each in answered.items() if 2 * sum(each) >= len(each)}
        every = [each for its in answered.values() for each in its]
        self.is_one_sided = len(every) >= _ENOUGH_QSOS and sum(every) < _ANSWERED_SHARE * len(every)
        # A contact that has the serial of a line which is nowhere else is not given to another line for less.
        self._numbered = {
            each.contact.sound: each
            for each, claim, late_s in zip(board.pairings, board.claims, board.late_s, strict=True)
            if each.facts.serial_said and not late_s and self._shares.of_claims[claim] < 0.5
            if (holder := self._holders.get(each.contact.sound))
            and not (holder.facts.call_said or holder.facts.serial_said)
        }
        self.confirmed: list[Pairing] = []

    def verdicts(self) -> dict[Qso, AudioQso]:
        """Where many of the station's overs are half heard, others may not be heard at all: silence proves nothing."""
        verdicts = dict(self._first_verdicts())
        lines = Counter(each.file for each in verdicts.values())
        doubts = Counter(each.file for each in verdicts.values() if each.reason in reasons.HALF_HEARD)
        for qso, each in verdicts.items():
            is_lost = doubts[each.file] >= max(_MANY / 2, _HALF_HEARD_SHARE * lines[each.file])
            if is_lost and each.reason in (reasons.ABSENT, reasons.NOT_WORKED):
                verdicts[qso] = replace(each, verdict="unclear", reason=reasons.STRANGE, confidence=0.0)
        return verdicts

    def _first_verdicts(self) -> Iterator[tuple[Qso, AudioQso]]:
        for claim, qso in enumerate(self._board.qsos):
            chance, options = float(self._shares.of_claims[claim]), self._options[claim]
            if options and self._shares.of_pairings[options[0]] > max(MISSING / 2, chance / 5):
                best = self._board.pairings[options[0]]
                if doubt := self._doubt_of_presence(claim, options[0]):
                    if chance > MISSING or not self._windows[qso]:
                        yield qso, at_contact(best, "unclear", doubt, chance)
                        continue
                else:
                    self.confirmed.append(best)
                    yield qso, at_contact(best, "found", reasons.of_presence(best), chance)
                    continue
            if verdict := self._unconfirmed(claim, chance):
                yield qso, verdict

    def _doubt_of_presence(self, claim: int, index: int) -> Text | None:
        board, shares = self._board, self._shares
        pairing = board.pairings[index]
        facts, contact = pairing.facts, pairing.contact
        if board.late_s[index] > LATE_S:
            return reasons.ELSEWHERE
        # A station that sent its exchange twice over may leave it open which sending is the QSO.
        held = sum(shares.of_pairings[n] for n in self._options[claim] if self._is_free(n))
        is_numbered = facts.serial_said and (facts.is_answered or contact.file in self._hears_others)
        least = _FOUND_IF_STRANGE if (board.modes[claim], contact.file) in self._strange else FOUND
        if least == FOUND and facts.serial_said and not facts.other_call:
            least = _FOUND_BY_SERIAL
        if not (
            shares.of_claims[claim] >= least
            and shares.opinions[:, claim].min() >= 1 - _DISSENT
            and held >= _HOLDS * shares.of_claims[claim]
            and self._is_free(index)
            and (facts.has_call or is_numbered)
            and (contact.is_exchange or facts.exchange_said)
            and (contact.is_own or (facts.exchange_said and (facts.call_said or facts.serial_said)))
            and not (facts.is_disputed or contact.sound in self._numbered)
        ):
            return reasons.of_doubt(pairing)
        self._holders[contact.sound] = pairing
        is_wanted = self._terms.correspondent_required or self.is_one_sided
        return reasons.UNANSWERED if is_wanted and not facts.is_answered else None

    def _is_free(self, index: int) -> bool:
        pairing = self._board.pairings[index]
        return self._holders.get(pairing.contact.sound, pairing) is pairing

    def _unconfirmed(self, claim: int, chance: float) -> AudioQso | None:
        """Missing only when all that the station sent at that time is accounted for."""
        board = self._board
        qso, observed = board.qsos[claim], self._observed[board.modes[claim]]
        windows, vigil = self._windows[qso], observed.vigils[qso]
        spare = [index for index in self._options[claim] if self._taken[board.contacts[index]] < 0.5]
        for index in spare:
            if doubt := self._doubt_of_spare(index):
                return at_contact(board.pairings[index], "unclear", doubt, chance)
        if numbered := next((each for each in self._numbered.values() if each.qso == qso), None):
            return at_contact(numbered, "unclear", reasons.of_doubt(numbered), chance)
        if not windows:
            return None
        window = max(windows, key=lambda each: each.end_s - each.start_s)
        whole = (window.file, window.start_s, window.end_s)
        if doubt := self._doubt_of_window(claim, vigil, windows):
            is_measured = doubt not in (reasons.INTERRUPTED, reasons.STRANGE)
            return in_stretch(qso, observed, vigil.at or whole, "unclear", doubt, chance if is_measured else None)
        timely = [index for index in self._options[claim] if not board.late_s[index]]
        instead = [board.pairings[n] for n in timely if n in spare and board.is_in_order(n)]
        other = min((each for each in instead if each.facts.other_call_is_sure), key=reasons.unlikeness, default=None)
        holders = [self._holders[board.pairings[n].contact.sound] for n in timely if not self._is_free(n)]
        like = next((each for each in holders if reasons.resembles(qso.call, each.qso.call)), None)
        if other and (not like or other.facts.serial_said or reasons.resembles(qso.call, other.facts.other_call)):
            return at_contact(other, "missing", reasons.of_other_call(other), chance)
        if like:
            return at_contact(like, "missing", reasons.of_likeness(qso, like.qso), chance, of=qso)
        reason = reasons.NOT_WORKED if vigil.call_heard else reasons.ABSENT
        return in_stretch(qso, observed, whole, "missing", reason, chance)

    def _doubt_of_spare(self, index: int) -> Text | None:
        """Why a contact that no line of the log has taken could be this claim after all."""
        board = self._board
        pairing = board.pairings[index]
        facts = pairing.facts
        if board.late_s[index] > LATE_S:
            is_whole = facts.call_said or ((facts.call_heard or facts.serial_said) and facts.exchange_heard)
            return reasons.ELSEWHERE if is_whole and not facts.other_serial else None
        is_refuted = pairing.contact.is_own and (facts.other_call_is_sure or facts.other_serial)
        is_stray = not pairing.contact.is_own and self._shares.of_pairings[index] < _NEGLIGIBLE
        if is_refuted or is_stray or board.late_s[index] or not board.is_in_order(index):
            return None
        return reasons.of_doubt(pairing)

    def _doubt_of_window(self, claim: int, vigil: Vigil, windows: Sequence[Window]) -> Text | None:
        shares = self._shares
        if not all(window.intact for window in windows):
            return reasons.INTERRUPTED
        if any((self._board.modes[claim], window.file) in self._strange for window in windows):
            return reasons.STRANGE
        if vigil.call_said or vigil.is_addressed:
            return reasons.NO_EXCHANGE if vigil.call_said else reasons.ONE_SIDED
        if vigil.is_at_edge:
            return reasons.AT_EDGE
        if shares.of_claims[claim] > MISSING or shares.opinions[:, claim].max() > _DISSENT:
            return reasons.UNSETTLED
        return None
