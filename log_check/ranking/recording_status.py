"""Who owes a recording, and where each recording stands."""

from collections.abc import Iterable, Mapping, Sequence

from log_check.audio_records import AudioReport
from log_check.entries.competitor import Competitor
from log_check.entries.traits import fits
from log_check.logs.operators import RANKS
from log_check.ranking.standings import Contender, Placed
from log_check.results import AudioSummary, Award
from log_check.rules import Rules


def who_owes(
    rules: Rules,
    contenders: Sequence[Contender],
    tables: Iterable[Placed],
    ranks: Mapping[str, str],
    awards: Iterable[Award],
) -> set[str]:
    """The entries of one event from which its rules ask a recording: all that they name, or those with a prize.

    `tables` are those whose places bring the duty.
    """
    terms = rules.audio
    if terms.owed_by is None:
        return set()
    liable = {one.entry.id for one in contenders if fits(terms.owed_by, one.traits)}
    if terms.owed_places is None and terms.owed_from_rank is None and not terms.owed_with_awards:
        return liable
    owing = {
        one.entry.id for placed in tables for at, one in placed if one.entry.score and at <= (terms.owed_places or 0)
    }
    if least := terms.owed_from_rank:
        owing |= {entry for entry, rank in ranks.items() if RANKS.index(rank) >= RANKS.index(least)}
    if terms.owed_with_awards:
        owing |= {award.entry for award in awards if award.entry and award.place and award.kind != "participation"}
    return owing & liable - {one.entry.id for one in contenders if one.traits.operators == "listener"}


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
