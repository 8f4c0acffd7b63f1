"""Makes the demo's contest folder: forty logs with the usual slips, and a few recordings."""

import random
import shutil
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path

from msgspec.structs import replace

from audio_check.speech.whisper.checkpoints import is_installed, locate_model
from log_check import disk
from log_check.problems import tr
from log_check.records import Qso
from log_check.rules import load_rules
from qsojudge.demo.entrants import Entrant, invent_entrants
from qsojudge.demo.ermak import log_text
from qsojudge.demo.on_air import bust, work_contest, write_down
from qsojudge.demo.recordings import PlannedRecording, record_all
from qsojudge.output import Output, read_results
from qsojudge.terminal import Terminal
from qsojudge.workers import Crew

FOLDER = "demo-contest"

_FILES = Path(__file__).parent / "files"
_RULES = "rules.toml"
_SEED = 2017
_LOGS, _WITHOUT_LOGS = 40, 2
_PREFIXES = ("UF", "UG", "UH")  # valid in Russia and hardly ever issued
_MEAN_QSOS_PER_MIN, _LEADERS_QSOS_PER_MIN = 0.85, 2.0
_PHONE_MIN = 5  # speech is slow to check, and the demo should take about a minute

# Each part in the story, by its place among the entrants. The first eleven are all in SOAB.
_FAULTLESS, _MISCOPIES_ONE, _LACKS_SOME, _PHONE = 0, 1, 2, 3
_LOCAL_TIME, _GARBLED_LINE = 33, 7
_LACKING_EVERY = 8  # an eighth of the QSOs, well over the line
_MOSCOW_OFFSET_MIN = 180


def demo_preset() -> str:
    """The preset that the demo extends, which is also where a new contest folder starts unless another is named."""
    return str(tomllib.loads((_FILES / _RULES).read_text(encoding="utf-8"))["extends"])


def spare_output(usual: Path) -> Path:
    """The demo does not replace a real contest's results unless it is told to."""
    results = read_results(usual)
    return usual if not results or results.contest.title == load_rules(_RULES, _FILES).title else usual / "demo"


def prepare_demo(output: Output, whisper_model: str | None, crew: Crew, terminal: Terminal) -> Path:
    """A folder that is there already is judged as it stands, since its owner may be trying out rulings in it."""
    folder = output.root / FOLDER
    if folder.exists():
        terminal.say(tr("Judging %(folder)s as it stands. Delete it to simulate it anew.", folder=folder))
        return folder
    phone = _can_show_phone(whisper_model, terminal)
    with output.claim([]):
        record_all(write_logs(output.staged / FOLDER, phone=phone), crew, terminal)
        disk.rename(output.staged / FOLDER, folder)
    terminal.say(tr("The fictional contest is in %(folder)s", folder=folder))
    return folder


def _can_show_phone(whisper_model: str | None, terminal: Terminal) -> bool:
    from audio_check.simulation.voices import neural, synthesis

    if not (is_installed() and (whisper_model or locate_model(None))):
        terminal.say(tr("No phone station in this demo: it needs the `speech` extra and --whisper-model base."))
        return False
    try:
        if not synthesis.has_espeak():
            with terminal.stage(tr("Getting the phone station's voice (64 MB the first time)")) as progress:
                neural.obtain_voice(progress)
    except OSError as cause:
        terminal.say(tr("No phone station in this demo: its voice could not be downloaded (%(cause)s).", cause=cause))
        return False
    return True


def write_logs(folder: Path, *, phone: bool = False) -> list[PlannedRecording]:
    """Writes all but the recordings, and returns those that go with these logs."""
    for name in ("logs", "audio"):
        (folder / name).mkdir(parents=True)
    for file in _FILES.glob("*.toml"):
        shutil.copyfile(file, folder / file.name)
    terms = load_rules(_RULES, folder).audio_terms()
    rng = random.Random(_SEED)
    entrants = _entrants(rng, phone=phone)
    on_air = work_contest(entrants, terms.tours, rng)
    recordings, invented = [], _invented(entrants, on_air)
    never_made = {(qso.call, entrants[_LACKS_SOME].call, qso.minute) for qso in invented}
    for part, entrant in enumerate(entrants[:_LOGS]):
        qsos, stem = on_air[entrant.call], entrant.call.lower()
        logged = _logged(part, entrant, qsos, rng)
        text = log_text(entrant, [qso for qso in logged if (entrant.call, qso.call, qso.minute) not in never_made])
        if part == _GARBLED_LINE:
            text = text.replace(" 2017-01-14 15", " 2017-01-14 51", 1)
        (folder / "logs" / f"{stem}.log").write_bytes(text.encode("cp1251" if part % 2 else "utf-8"))
        if entrant.recorded:
            absent = invented if part == _LACKS_SOME else []
            path, lines = folder / "audio" / f"{stem}.mp3", frozenset(qso.line for qso in absent)
            others = [qso for each in entrants if each.recorded and each is not entrant for qso in on_air[each.call]]
            recordings.append(PlannedRecording(path, qsos, terms.exchange, lines, others))
    return recordings


def _entrants(rng: random.Random, *, phone: bool) -> list[Entrant]:
    entrants = invent_entrants(_LOGS + _WITHOUT_LOGS, _PREFIXES, _MEAN_QSOS_PER_MIN, rng)
    for part in (_FAULTLESS, _MISCOPIES_ONE, _LACKS_SOME):
        entrants[part] = replace(entrants[part], recorded=True, qsos_per_min=_LEADERS_QSOS_PER_MIN)
    if phone:
        entrants[_PHONE] = replace(
            entrants[_PHONE], recorded=True, mode="PH", qsos_per_min=_LEADERS_QSOS_PER_MIN, quits_after_min=_PHONE_MIN
        )
    return entrants


def _invented(entrants: Sequence[Entrant], on_air: Mapping[str, Sequence[Qso]]) -> list[Qso]:
    """The lines that pad one log. Partners must not have them: missing those would fail the recording's self-test."""
    recorded = {each.call for each in entrants if each.recorded}
    qsos = [qso for qso in on_air[entrants[_LACKS_SOME].call] if qso.call not in recorded]
    return qsos[_LACKING_EVERY // 2 :: _LACKING_EVERY]


def _logged(part: int, entrant: Entrant, qsos: Sequence[Qso], rng: random.Random) -> list[Qso]:
    logged = list(qsos) if entrant.recorded else write_down(qsos, rng)
    if part == _MISCOPIES_ONE:
        middle = len(logged) // 2
        logged[middle] = replace(logged[middle], call=bust(logged[middle].call, rng))
    if part == _LOCAL_TIME:
        logged = [replace(qso, minute=qso.minute + _MOSCOW_OFFSET_MIN) for qso in logged]
    return logged
