"""Trying claims against the reports that they may be, with or without a clock."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from audio_check.clock import Window
from audio_check.decision import features
from audio_check.decision.observations import Contact, Pairing, Vigil
from audio_check.editing.repeats import Copy
from audio_check.speech.qso.claims import Claim
from audio_check.speech.qso.contacts import Report, find_reports
from audio_check.speech.qso.evidence import Trial
from audio_check.speech.qso.tape import Tape
from audio_check.speech.words.phrases import HEARD, is_heard

MARGIN_S = 25.0  # around a window: from the station's exchange to the logger's stamp, in a QSO with repeats
_MAX_SHARING = 24  # claims with one call: four tours on six bands
_MAX_BLIND_PAIRS = 1500  # of claims and reports: about a second's work
_SUGGESTIVE, _SUGGESTIONS = 4.0, 2  # the evidence for a call, and how many calls each stretch may lead to
_FEW = 8  # added to the QSOs of a tape, since a short one shows little
_COPY_S = 0.5  # two readings of one turn begin this close
_BESIDE_S, _EDGE_S = 4.0, 15.0


class Search:
    def __init__(self, tape: Tape) -> None:
        self.tape, self.reports = tape, find_reports(tape)
        self._trials = {report: Trial(report) for report in self.reports}
        self._paired: dict[Claim, dict[Report, Pairing]] = defaultdict(dict)

    @cached_property
    def by_contact(self) -> dict[Contact, Report]:
        return {report.contact: report for report in self.reports}

    @cached_property
    def traits(self) -> dict[str, float]:
        """How poorly the station's own speech is heard on this tape."""
        turns, voices = self.tape.turns, self.tape.voices.values()
        plain = [each for each in self.reports if each.contact.is_exchange]
        return {
            "faintness": 1 - sum(turn.words.clarity for turn in turns) / (len(turns) + 0.1),
            "unread_share": sum(turn.unread_s for turn in turns)
            / sum((e.end_s - e.start_s for e in turns), 3.0 * _FEW),
            "doubtful_share": sum(0.15 < voice < 0.85 for voice in voices) / (len(voices) + 3 * _FEW),
            # An exchange with no call before it shows that words or whole turns get lost.
            "orphan_share": sum(not (e.turn.named or e.calling or e.turn.signings) for e in plain)
            / (len(plain) + _FEW),
        }

    def anywhere(self) -> list[Pairing]:
        """With the claims that the words lead to."""
        return [self.pair(claim, report) for report in self.reports for claim in self.suggested(report)]

    def exhaustively(self) -> list[Pairing]:
        """With every claim, if the tape or the log is short."""
        claims = self.tape.claims.all
        if len(self.reports) * len(claims) > _MAX_BLIND_PAIRS:
            return self.anywhere()
        return [self.pair(claim, report) for report in self.reports for claim in claims]

    def mark_copies(self, copy: Copy, source: "Search") -> None:
        """Note which of this tape's reports only repeat those of the source. Call it before trying any claim."""
        for report in (each for each in self.reports if copy.may_hold(each.turn.start_s)):
            at_s = report.turn.start_s - copy.lag_s
            for original in source._between(at_s - _COPY_S, at_s + _COPY_S):
                if original.source is not report:
                    report.original = report.original or original

    def within(self, claim: Claim, windows: Sequence[Window]) -> list[Pairing]:
        """With the reports near its time, and with any that name it."""
        near = [each for w in windows for each in self._between(w.start_s - MARGIN_S, w.end_s + MARGIN_S)]
        named = [each for each, its in self._paired[claim].items() if its.facts.call_said or its.facts.call_heard]
        pairings = (self.pair(claim, report) for report in dict.fromkeys(near + named))
        return [each for each in pairings if not each.facts.is_anothers]

    def vigil(self, claim: Claim, window: Window, *, is_plain: bool) -> Vigil:
        """`is_plain` spares the search, for a claim that has a report with its call and exchange."""
        tape, own_call = self.tape, self.tape.claims.own_call
        start_s, end_s = window.start_s - MARGIN_S, window.end_s + MARGIN_S
        turns = tape.turns_during(start_s, end_s)
        odds = [over.own_odds for turn in turns for over in turn.overs]
        quality = {"is_masked": 1 - float(np.tanh(np.mean(odds or [0]) / 4)), "is_cut": not window.whole, **self.traits}
        if is_plain:
            return Vigil(window=features.Window(**quality))
        reports = self._between(start_s - MARGIN_S, end_s + MARGIN_S)
        taken = {turn for each in reports for turn in (*each.turns, each.previous, each.closing)}
        # A station that says a call and then its own is calling it, which makes no QSO.
        said = [t for t in turns if t not in taken and not t.signings and is_heard(claim.call.within(t.words))]
        received = [tape.received(radio, start_s, end_s) for radio in (0, 1)]
        call = max((claim.call.within(words) for words in received), key=lambda match: match.evidence)
        spoken_for = {over for each in reports for over in (*each.lead.overs, *each.reply.overs)}
        loose = [
            (over, tape.words_of(over))
            for over in tape.during(start_s, end_s)
            if tape.voices[over] <= 0.5 and over not in spoken_for
        ]
        to_us = [(over, words) for over, words in loose if is_heard(own_call.within(words))]
        exchanges = [(claim.received.within(words), over) for over, words in to_us]
        addressed = [over for match, over in exchanges if is_heard(match) and call.evidence >= HEARD / 2]
        edges = (tape.received(None, at_s - _EDGE_S, at_s + _EDGE_S) for at_s in (0, tape.duration_s))
        places = [(each.start_s, each.end_s) for each in (*(turn.overs[0] for turn in said), *addressed)]
        return Vigil(
            window=features.Window(
                call_said=max((claim.call.within(turn.words).evidence for turn in said), default=0.0),
                call_heard=max(0.0, call.evidence),
                exchange_heard=max([0.0, *(match.evidence for match, _ in exchanges)]),
                own_call_heard=max([0.0, *(own_call.within(words).evidence for _, words in to_us)]),
                **quality,
            ),
            call_said=bool(said),
            call_heard=is_heard(call),
            is_addressed=bool(addressed),
            is_at_edge=not window.whole and any(is_heard(claim.call.within(words)) for words in edges),
            at=next(((tape.file, first_s - _BESIDE_S, last_s + _BESIDE_S) for first_s, last_s in places), None),
        )

    def suggested(self, report: Report) -> list[Claim]:
        claims, turn = self.tape.claims, report.turn
        led = (
            [claims.by_sent[int(turn.sents.argmax())]] if claims.has_serials and turn.exchange.evidence > HEARD else []
        )
        for words in (turn.head, report.lead, report.opening, *([report.reply] if report.calling else [])):
            evidence = claims.calls.evidence(words)
            led += [claims.by_call[n] for n in np.argsort(-evidence)[:_SUGGESTIONS] if evidence[n] >= _SUGGESTIVE]
        return list(dict.fromkeys(claim for its in led if len(its) <= _MAX_SHARING for claim in its))

    def pair(self, claim: Claim, report: Report) -> Pairing:
        if report not in self._paired[claim]:
            self._paired[claim][report] = self._trials[report].pair(claim)
        return self._paired[claim][report]

    def _between(self, start_s: float, end_s: float) -> Sequence[Report]:
        first, end = (bisect_left(self.reports, at_s, key=lambda each: each.turn.start_s) for at_s in (start_s, end_s))
        return self.reports[first:end]
