"""Whether a recording passes its self-test, and the sentence that tells a judge so."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from log_check.audio_records import AudioQso, LineKey, SelfTest
from log_check.problems import joined, tr

# With a tenth of false lines passing, a log just over the 5% limit would still show 4.5%.
_MAX_FALSE_FOUND = 0.1
_MIN_REAL_FOUND = 0.8  # the simulated stations that fall below this are those whose own signal is misread
_SLIPS = 2  # so few errors say nothing of a short recording


def graded(test: SelfTest, qsos: Sequence[AudioQso], confirmed: Collection[LineKey], limit_percent: float) -> SelfTest:
    """`confirmed` are the lines that partners' logs have. Those at a time that no file covers test nothing."""
    real = [qso.proposal for qso in qsos if qso.file and (qso.log, qso.line) in confirmed]
    found, missing = real.count("found"), real.count("missing")
    errors = (
        (test.found, _MAX_FALSE_FOUND * test.planted),
        (len(real) - found, (1 - _MIN_REAL_FOUND) * len(real)),
        (missing, limit_percent / 100 * len(real)),  # at this rate our mistakes alone would refuse a recording
    )
    passed = all(count <= max(_SLIPS, most) for count, most in errors)
    parts = [
        tr(
            "of %(planted)s false lines planted in the log, the check caught "
            "%(missing)s, doubted %(unclear)s and let %(found)s pass",
            planted=test.planted,
            missing=test.missing,
            unclear=test.unclear,
            found=test.found,
        )
    ] * bool(test.planted)
    parts += [
        tr(
            "of %(count)s QSOs that partners' logs confirm, it found %(found)s and called %(missing)s missing",
            count=len(real),
            found=found,
            missing=missing,
        )
    ] * bool(real)
    if not parts:
        summary = tr("There was nothing to test the check on in this recording.")
    elif passed:
        summary = tr("Self-test passed: %(figures)s.", figures=joined("; ", *parts))
    else:
        summary = tr("Self-test failed, so a judge must listen: %(figures)s.", figures=joined("; ", *parts))
    return replace(
        test, confirmed=len(real), confirmed_found=found, confirmed_missing=missing, passed=passed, summary=summary
    )
