"""Deciding again on the evidence already decoded, for copies of the log with false lines planted in them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from audio_check.audit.grading import graded
from audio_check.audit.planting import plant, planted_log
from audio_check.clock import Clock
from audio_check.decision.observations import Observations
from audio_check.decision.verdicts import judge
from audio_check.files.coverage import Coverage
from audio_check.listening.listener import Listener
from audio_check.outcome import unplaced
from log_check.audio_records import AudioTerms, SelfTest
from log_check.records import Qso


def self_test(
    qsos: Sequence[Qso], heard: Mapping[Listener, Observations], clock: Clock, coverage: Coverage, terms: AudioTerms
) -> SelfTest:
    """Call it last: the listeners remember what they were asked."""
    verdicts = Counter[str]()
    copies = [
        plant(
            [qso for qso in listener.claims.of if clock.windows(qso.minute)],
            listener.overheard(clock),
            has_serials=listener.claims.has_serials,
        )
        for listener in heard
    ]
    for by_mode in zip_longest(*copies, fillvalue=()):
        observed = [each.observe_decoys(its, heard[each], clock) for each, its in zip(heard, by_mode, strict=True)]
        decoys = [decoy for its in by_mode for decoy in its]
        judgements = judge(planted_log(qsos, decoys), observed, clock, terms)
        for qso in (each.qso for each in decoys if each.qso in judgements):
            verdicts[coverage.settle(qso, unplaced(qso, judgements[qso].verdict, {})).verdict] += 1
    test = SelfTest(
        planted=verdicts.total(), found=verdicts["found"], unclear=verdicts["unclear"], missing=verdicts["missing"]
    )
    return graded(test, (), (), terms.missing_limit_percent)
