"""The smallest records that the pipeline's own parts can be tested on."""

from pathlib import Path

from audio_check.options import ListenOptions
from log_check.audio_records import AudioTerms
from log_check.records import Qso
from log_check.results import Contest, Entry, Results, Standing, Table, Tally, Tour
from qsojudge.audio.tasks import AudioTask, Recording

QSO = Qso("ua3azz.log", 5, 24_740_100, 7010, 40, "CW", "UA3AZZ", ("001", "KO85"), "RL3A", ("007", "KO75"))
TASK = AudioTask(
    call="UA3AZZ",
    qsos=(QSO,),
    recordings=(Recording("audio/ua3azz.mp3", Path("/cup/audio/ua3azz.mp3"), "ab12"),),
    terms=AudioTerms(),
    options=ListenOptions(),
    program="1.0.0+0",
)


def results_of(scores, title="Cup", day="2017-01-14"):
    """One table, SOAB, with everybody in it."""
    contest = Contest(
        title={"en": title},
        rules="cup",
        tours=(Tour(start=f"{day} 15:00", end=f"{day} 18:59"),),
        bands=(40,),
        modes=("CW",),
        exchange=(),
        tolerance_min=2,
        missing_limit_percent=5,
        categories={},
        subjects={},
        districts={},
    )
    common = {"name": "", "category": "SOAB", "status": "classified", "claimed": Tally(), "checked": Tally()}
    entries = [
        Entry(id=call, call=call, score=score, claimed_qsos=1, counted_qsos=1, **common)
        for call, score in scores.items()
    ]
    rows = [Standing(place, call) for place, call in enumerate(sorted(scores, key=scores.get, reverse=True), 1)]
    table = Table(id="soab", title={"en": "SOAB"}, section={"en": "All"}, rows=tuple(rows))
    return Results(contest=contest, entries=tuple(entries), tables=(table,))
