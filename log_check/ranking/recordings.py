"""Who owes a recording, and where each recording stands."""

from collections.abc import Mapping, Sequence

from log_check.audio_records import AudioReport
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.logs.operators import RANKS
from log_check.ranking.standings import Contender, rank_by_category
from log_check.results import AudioSummary


def who_owes(contenders: Sequence[Contender], ranks: Mapping[str, str]) -> set[str]:
    """The entries from which the rules ask a recording: all that they name, or those near a prize or a title."""
    owing = set()
    for placed in rank_by_category(contenders):
        for place, one in placed:
            terms, rank = one.rules.audio, ranks.get(one.entry.id)
            everyone = terms.owed_places is None and terms.owed_from_rank is None
            for_title = terms.owed_from_rank and rank and RANKS.index(rank) >= RANKS.index(terms.owed_from_rank)
            for_prize = one.entry.score and place <= (terms.owed_places or 0)
            if terms.owed_by and fits(terms.owed_by, one.traits) and (everyone or for_title or for_prize):
                owing.add(one.entry.id)
    return owing


def summarise_audio(one: Competitor, report: AudioReport | None, *, required: bool) -> AudioSummary | None:
    rulings = one.ruled("accept-recording", "refuse-recording")
    if not (report or required or rulings):
        return None
    status = report.outcome if report else "owed"
    return AudioSummary(
        status=("accepted" if rulings[-1].action == "accept-recording" else "rejected") if rulings else status,
        required=required,
        ruled=bool(rulings),
        found=report.count("found") if report else 0,
        missing=report.count("missing") if report else 0,
        unclear=report.count("unclear") if report else 0,
        findings=len(report.findings) if report else 0,
    )
