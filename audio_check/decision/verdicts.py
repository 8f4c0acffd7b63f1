"""From the probabilities to the verdicts. The model proposes; these rules see that doubt goes to a person."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace
from rapidfuzz.distance import Levenshtein

from audio_check.clock import Clock, Window
from audio_check.decision.assignment import LATE_S, Assignment, Candidates
from audio_check.decision.explanation import NOTHING_RECEIVED, explain, wrong_call_findings
from audio_check.decision.model import load_model
from audio_check.decision.observations import Contact, Observations, Pairing, WindowEvidence
from audio_check.decision.reasons import BY_SILENCE, HALF_HEARD, Judgement, Reason, doubt_of
from audio_check.decision.sighting import weigh_untimed
from audio_check.editing.fingerprints import Fingerprint
from log_check.audio_records import AudioQso, AudioTerms, Finding
from log_check.records import Qso

# Of the probability that a QSO is there. docs/figures.md has the wrong verdicts that these let through.
FOUND, MISSING = 0.9, 0.1
_FOUND_BY_SERIAL = 0.8  # the rules ask for the station's own sending, and no other line has that number
_FOUND_IF_MISCALLED = 0.6  # the correspondent signed the call, and a judge is shown the QSO in any case
_FOUND_IF_UNFAMILIAR = 0.98  # on a recording unlike those that the model knows
_DISSENT = 0.3  # no network may be further than this from the verdict
_HOLDS = 0.88  # of a claim's probability, that must lie on contacts which no other claim has
_ENOUGH_QSOS, _ANSWERED_SHARE = 4, 0.25  # anybody can key a log onto silence or noise; a receiver hears most replies
_NEGLIGIBLE = 0.005  # the share of an exchange that was hardly the station's at all
# The check does not follow a tape with so many exchanges in no line of the log, and more than in one; nor a tape
# with half as many lines, and such a share of them, in which the station's own sending is only half made out.
_MANY, _HALF_HEARD_SHARE = 8, 0.08
_UNPROVEN = (Reason.NOT_ENOUGH, Reason.GARBLED, Reason.MAY_BE_OWN)


class Decision(Struct, frozen=True):
    verdicts: Mapping[Qso, AudioQso]  # a claim that has no window, and was heard nowhere else, is left out
    confirmed: Sequence[Pairing]
    findings: Sequence[Finding] = ()
    fingerprints: Sequence[Fingerprint] = ()


def decide(qsos: Sequence[Qso], observed: Sequence[Observations], clock: Clock, terms: AudioTerms) -> Decision:
    if not observed:
        return Decision({}, ())
    judged = _Judge(qsos, observed, clock, terms)
    judgements = judged.judgements()
    for each in (each for its in observed for each in _in_untimed_files(its)):
        if each.qso not in judgements or judgements[each.qso].verdict == "missing":
            judgements[each.qso] = each
    verdicts = {qso: explain(judgements[qso], its) for its in observed for qso in its.windows if qso in judgements}
    findings = [Finding(kind="nothing-received", message=NOTHING_RECEIVED)] * judged.is_one_sided
    findings += wrong_call_findings(verdicts.values())
    return Decision(verdicts, judged.confirmed, findings, list(_fingerprints(judgements.values(), judged.confirmed)))


def _fingerprints(judgements: Iterable[Judgement], confirmed: Sequence[Pairing]) -> Iterator[Fingerprint]:
    """Of the QSOs that were found, and of the doubtful ones that a partner's recording could settle."""
    taken = {each.contact.sound for each in confirmed}
    for each in judgements:
        if isinstance(place := each.place, Pairing) and place.sound and not place.contact.original:
            contact, is_found = place.contact, each.verdict == "found"
            if is_found or (each.reason in _UNPROVEN and contact not in taken):
                yield Fingerprint(
                    each.qso, contact.file, contact.radio, contact.start_s, contact.end_s, is_found, place.sound()
                )


def judge(
    qsos: Sequence[Qso], observed: Sequence[Observations], clock: Clock, terms: AudioTerms
) -> dict[Qso, Judgement]:
    """As `decide`, in the timed files alone and with nothing put into words."""
    return _Judge(qsos, observed, clock, terms).judgements()


def _in_untimed_files(observed: Observations) -> list[Judgement]:
    """Where a file has no clock, a judge is at least shown the likeliest place of a claim."""
    weighed = sorted(weigh_untimed(observed.mode, observed.untimed), key=lambda pair: pair[1])
    best = {each.qso: (chance, each) for each, chance in weighed if each.facts.has_call and chance > MISSING}
    return [Judgement(qso, Reason.UNTIMED, *its) for qso, its in best.items()]


class _Judge:
    def __init__(self, qsos: Sequence[Qso], observed: Sequence[Observations], clock: Clock, terms: AudioTerms) -> None:
        windows = {qso: clock.windows(qso.minute) for qso in qsos}
        self._observed, self._windows, self._terms = observed, windows, terms
        self._candidates = candidates = Candidates(qsos, observed, windows)
        models = [load_model(each.mode) for each in observed]
        self._assignment = Assignment(candidates, models)
        self._unfamiliar = {
            (mode, file)
            for mode, (each, model) in enumerate(zip(observed, models, strict=True))
            for file, traits in each.traits.items()
            if not model.knows(traits)
        }
        self._options: dict[int, list[int]] = defaultdict(list)  # each claim's pairings, the likeliest first
        self._holders: dict[Contact, Pairing] = {}
        for index in np.argsort(-self._assignment.of_pairings, kind="stable").tolist():
            self._options[candidates.claims[index]].append(index)
            if self._assignment.of_pairings[index] > 0.5:
                self._holders.setdefault(candidates.pairings[index].contact.sound, candidates.pairings[index])
        self._taken = np.bincount(candidates.contacts, self._assignment.of_pairings)
        plain = {
            each.contact.sound: candidates.modes[n]
            for each, n in zip(candidates.pairings, candidates.claims, strict=True)
        }
        tally = Counter((mode, each.file, each in self._holders) for each, mode in plain.items() if each.is_exchange)
        self._unfamiliar |= {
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
            for each, claim, late_s in zip(candidates.pairings, candidates.claims, candidates.late_s, strict=True)
            if each.facts.serial_said and not late_s and self._assignment.of_claims[claim] < 0.5
            if (holder := self._holders.get(each.contact.sound))
            and not (holder.facts.call_said or holder.facts.serial_said)
        }
        self.confirmed: list[Pairing] = []

    def judgements(self) -> dict[Qso, Judgement]:
        """Where many of the station's overs are half heard, others may not be heard at all: silence proves nothing."""
        first = [each for claim in range(len(self._candidates.qsos)) if (each := self._judge(claim))]
        lines = Counter(each.file for each in first)
        doubts = Counter(each.file for each in first if each.reason in HALF_HEARD)
        lost = {file for file, count in doubts.items() if count >= max(_MANY / 2, _HALF_HEARD_SHARE * lines[file])}
        silent = (each for each in first if each.file in lost and each.reason in BY_SILENCE)
        return {
            each.qso: each for each in (*first, *(replace(e, reason=Reason.UNFAMILIAR, chance=None) for e in silent))
        }

    def _judge(self, claim: int) -> Judgement | None:
        qso = self._candidates.qsos[claim]
        chance = float(self._assignment.of_claims[claim])
        options = self._options[claim]
        if options and self._assignment.of_pairings[options[0]] > max(MISSING / 2, chance / 5):
            best, doubt = self._candidates.pairings[options[0]], self._doubt_of_presence(claim, options[0])
            self.confirmed += [] if doubt else [best]
            if not doubt or chance > MISSING or not self._windows[qso]:
                return Judgement(qso, doubt or Reason.PRESENT, chance, best)
        return self._unconfirmed(claim, chance)

    def _doubt_of_presence(self, claim: int, index: int) -> Reason | None:
        candidates, assignment = self._candidates, self._assignment
        pairing = candidates.pairings[index]
        facts, contact = pairing.facts, pairing.contact
        if candidates.late_s[index] > LATE_S:
            return Reason.ELSEWHERE
        # A station that sent its exchange twice over may leave it open which sending is the QSO.
        held = sum(assignment.of_pairings[n] for n in self._options[claim] if self._is_free(n))
        is_numbered = facts.serial_said and (facts.is_answered or contact.file in self._hears_others)
        least = self._threshold(candidates.modes[claim], pairing)
        if not (
            assignment.of_claims[claim] >= least
            and assignment.opinions[:, claim].min() >= min(1 - _DISSENT, least - MISSING)
            and held >= _HOLDS * assignment.of_claims[claim]
            and self._is_free(index)
            and (facts.has_call or is_numbered)
            and (contact.is_exchange or facts.exchange_said)
            and (contact.is_own or (facts.exchange_said and (facts.call_said or facts.serial_said)))
            and not (facts.is_disputed or contact.sound in self._numbered)
        ):
            return doubt_of(pairing)
        self._holders[contact.sound] = pairing
        is_wanted = self._terms.correspondent_required or self.is_one_sided
        return Reason.UNANSWERED if is_wanted and not facts.is_answered else None

    def _threshold(self, mode: int, pairing: Pairing) -> float:
        """The probability from which the QSO is found. The first case that holds decides."""
        facts, without_call = pairing.facts, self._observed[mode].mode.found_without_call
        cases = (
            ((mode, pairing.contact.file) in self._unfamiliar, _FOUND_IF_UNFAMILIAR),
            (facts.sent_call and facts.exchange_said, _FOUND_IF_MISCALLED),
            (without_call and not (facts.call_said or facts.call_heard), without_call),
            (facts.serial_said and not facts.other_call, _FOUND_BY_SERIAL),
        )
        return next((threshold for holds, threshold in cases if holds), FOUND)

    def _is_free(self, index: int) -> bool:
        pairing = self._candidates.pairings[index]
        return self._holders.get(pairing.contact.sound, pairing) is pairing

    def _unconfirmed(self, claim: int, chance: float) -> Judgement | None:
        """Missing only when all that the station sent at that time is accounted for."""
        candidates = self._candidates
        qso, observed = candidates.qsos[claim], self._observed[candidates.modes[claim]]
        windows, evidence = self._windows[qso], observed.windows[qso]
        spare = [index for index in self._options[claim] if self._taken[candidates.contacts[index]] < 0.5]
        for index in spare:
            if doubt := self._doubt_of_spare(index):
                return Judgement(qso, doubt, chance, candidates.pairings[index])
        if numbered := next((each for each in self._numbered.values() if each.qso == qso), None):
            return Judgement(qso, doubt_of(numbered), chance, numbered)
        if not windows:
            return None
        window = max(windows, key=lambda each: each.end_s - each.start_s)
        whole = (window.file, window.start_s, window.end_s)
        if doubt := self._doubt_of_window(claim, evidence, windows):
            is_measured = doubt not in (Reason.INTERRUPTED, Reason.UNFAMILIAR)
            return Judgement(qso, doubt, chance if is_measured else None, evidence.at or whole)
        timely = [index for index in self._options[claim] if not candidates.late_s[index]]
        instead = [candidates.pairings[n] for n in timely if n in spare and candidates.is_in_order(n)]
        other = min((each for each in instead if each.facts.other_call_is_sure), key=_unlikeness, default=None)
        holders = [self._holders[candidates.pairings[n].contact.sound] for n in timely if not self._is_free(n)]
        like = next((each for each in holders if _resembles(qso.call, each.qso.call)), None)
        if other and (not like or other.facts.serial_said or _resembles(qso.call, other.facts.other_call)):
            return Judgement(qso, Reason.OTHER_CALL, chance, other)
        if like:
            return Judgement(qso, Reason.ANOTHER_LINES, chance, like)
        return Judgement(qso, Reason.NOT_WORKED if evidence.call_heard else Reason.ABSENT, chance, whole)

    def _doubt_of_spare(self, index: int) -> Reason | None:
        """Why a contact that no line of the log has taken could be this claim after all."""
        candidates = self._candidates
        pairing = candidates.pairings[index]
        facts = pairing.facts
        if candidates.late_s[index] > LATE_S:
            is_whole = facts.call_said or ((facts.call_heard or facts.serial_said) and facts.exchange_heard)
            return Reason.ELSEWHERE if is_whole and not facts.other_serial else None
        is_refuted = pairing.contact.is_own and (facts.other_call_is_sure or facts.other_serial)
        is_stray = not pairing.contact.is_own and self._assignment.of_pairings[index] < _NEGLIGIBLE
        # A log's time may slip, and its order with it; but no other QSO has this number, or this call.
        is_misplaced = candidates.late_s[index] or not candidates.is_in_order(index)
        is_marked = facts.exchange_said and (facts.serial_said or facts.has_call)
        if is_refuted or is_stray or (is_misplaced and not is_marked):
            return None
        return doubt_of(pairing)

    def _doubt_of_window(self, claim: int, evidence: WindowEvidence, windows: Sequence[Window]) -> Reason | None:
        assignment = self._assignment
        if not all(window.intact for window in windows):
            return Reason.INTERRUPTED
        if any((self._candidates.modes[claim], window.file) in self._unfamiliar for window in windows):
            return Reason.UNFAMILIAR
        if evidence.call_said or evidence.is_addressed:
            return Reason.NO_EXCHANGE if evidence.call_said else Reason.ONE_SIDED
        if evidence.is_at_edge:
            return Reason.AT_EDGE
        if assignment.of_claims[claim] > MISSING or assignment.opinions[:, claim].max() > _DISSENT:
            return Reason.UNSETTLED
        return None


def _resembles(call: str, other: str) -> bool:
    return Levenshtein.distance(call, other) <= 1


def _unlikeness(pairing: Pairing) -> tuple[bool, int]:
    """Of the QSOs that were made instead, the one to show has this claim's serial, or else the nearest call."""
    return not pairing.facts.serial_said, min(3, Levenshtein.distance(pairing.qso.call, pairing.facts.other_call))
