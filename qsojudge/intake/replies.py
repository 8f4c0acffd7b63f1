"""The panel's letter to an entrant. It tells nothing that was learnt from another log."""

import email.policy
from collections import defaultdict
from collections.abc import Iterator
from email.message import EmailMessage
from pathlib import PurePosixPath

from msgspec import Struct, structs

from log_check.entrants import Entrant
from log_check.entries.receipt import with_letter_date
from log_check.lint import linted
from log_check.logs.repairs import about_lines
from log_check.problems import Problem, Text, joined, pick, tr
from log_check.records import Log, format_minute
from qsojudge.intake.register import Standing, Submission
from qsojudge.rules_text.deadlines import deadline_of
from qsojudge.rules_text.recordings import recording_terms
from qsojudge.terminal import printable
from site_gen.settings import SiteSettings

_MOST_FAULTS = 25
_LONGEST_FAULT_CHARS = 300
_STANDINGS: dict[Standing, Text] = {
    "checklog": tr("It is taken as a check log: it confirms other stations' QSOs and takes no place."),
    "refused": tr("It came too late to be used."),
}


class Reply(Struct, frozen=True):
    address: str  # "" if none is known
    subject: str
    body: str
    answers: str = ""  # the Message-ID of the entrant's letter

    def as_eml(self) -> bytes:
        """Outlook and Thunderbird open it as a draft, and put the judge's own address in."""
        message = EmailMessage(email.policy.SMTP.clone(cte_type="7bit"))
        headers = {"To": self.address, "Subject": self.subject, "In-Reply-To": self.answers, "X-Unsent": "1"}
        for name, value in headers.items():
            if value:
                message[name] = value
        message.set_content(self.body)
        return message.as_bytes()

    def as_text(self) -> bytes:
        """To be pasted into web mail. Notepad needs the byte-order mark."""
        return f"{self.address}\n{self.subject}\n\n{self.body}".encode("utf-8-sig")


def reply_to(sent: Submission, settings: SiteSettings, *, ask_recording: bool = False) -> Reply:
    title = settings.title or sent.rules.title
    if sent.standing == "unreadable":
        subject, paragraphs = tr("%(title)s: your log could not be read", title=title), list(_unreadable(sent))
    else:
        asks = ask_recording or sent.owes_recording
        subject = (
            tr("%(title)s: log of %(call)s received, recording needed", title=title, call=sent.call)
            if asks
            else tr("%(title)s: log of %(call)s received", title=title, call=sent.call)
        )
        paragraphs = [list(_receipt(sent)), *_faults(sent), *([list(_request(sent))] if asks else [])]
    signature = [tr("73, the panel of judges"), *([settings.organiser] if settings.organiser else []), title]
    paragraphs = [[tr("Hello!")], *paragraphs, signature]
    body = "\n\n".join("\n".join(printable(pick(line, sent.language)) for line in lines) for lines in paragraphs)
    answers = sent.letter.message_id if sent.letter else ""
    return Reply(sent.address, printable(pick(subject, sent.language)), body + "\n", answers)


def _receipt(sent: Submission) -> Iterator[Text]:
    files = ", ".join(_own_name(log.file) for log in sent.logs)
    yield tr("We have received the log of %(call)s: %(files)s.", call=sent.call, files=files)
    if sent.listed.received is not None:
        yield tr("Sent: %(when)s UTC.", when=format_minute(sent.listed.received))
    yield tr("QSOs in it: %(count)s.", count=sent.qsos)
    if category := next((each for each in sent.rules.categories if each.code == sent.category), None):
        name = joined(", ", category.code, category.title) if category.title else category.code
        yield tr("Category: %(name)s.", name=name)
    if sent.is_late and sent.standing == "checklog":
        yield tr("It came after the deadline, so it is taken as a check log.")
    elif sent.is_late and sent.standing == "entered":
        yield tr("It came after the deadline, so it will be listed in the results, but gets no award.")
    elif sent.standing in _STANDINGS:
        yield _STANDINGS[sent.standing]
    yield from _of_other_files(sent)
    if sent.recordings:
        yield tr("Files of recordings received: %(count)s.", count=sent.recordings)


def _of_other_files(sent: Submission) -> Iterator[Text]:
    """Each with its letter's date, since a log that is sent again mostly has the same name."""
    names, has_late = [], False
    for log in sent.spare_logs:
        date = with_letter_date(Entrant(), log, sent.rules).received
        names.append(_own_name(log.file) + ("" if date is None else f" ({format_minute(date)} UTC)"))
        has_late |= sent.rules.is_late(date, sent.rules.deadlines.logs)
    if names:
        yield tr("It is judged in place of the other files that we have from you: %(files)s.", files=", ".join(names))
    if has_late and not sent.is_late:
        yield tr("A log that comes after the deadline does not replace one that came in time.")


def _faults(sent: Submission) -> Iterator[list[Text]]:
    as_sent = (structs.replace(sent.files.log(log.file) or log, call=log.call) for log in sent.logs)
    found = {log.file: _merged(linted(log, sent.rules, sent.listed)) for log in as_sent}
    for file, problems in found.items():
        if problems:
            yield [tr("What we noticed in %(file)s:", file=_own_name(file)), *_listed(problems)]
    if not any(found.values()):
        yield [tr("We found no fault in the way that it is written. This is not yet a check against the other logs.")]
    elif not sent.is_late and (until := deadline_of(sent.rules, "logs")):
        yield [tr("The deadline for logs, corrected ones too, is %(when)s UTC.", when=until)]


def _unreadable(sent: Submission) -> Iterator[list[Text]]:
    [log] = sent.logs
    errors = [problem for problem in log.problems if problem.severity == "error"]
    yield [tr("We have received %(file)s, but cannot take a log from it:", file=_own_name(log.file)), *_listed(errors)]
    again = [tr("Please send the log again, as a text file in the Cabrillo, ERMAK or EDI format.")]
    if until := deadline_of(sent.rules, "logs"):
        again.append(tr("The deadline for logs, corrected ones too, is %(when)s UTC.", when=until))
    yield again


def _request(sent: Submission) -> Iterator[Text]:
    if until := deadline_of(sent.rules, "recordings"):
        yield tr("Please send the audio recording of your whole entry by %(when)s UTC.", when=until)
    else:
        yield tr("Please send the audio recording of your whole entry as soon as you can.")
    yield tr("Put your call in each file's name, as in %(example)s.", example=f"{sent.id.lower()}-1.mp3")
    yield from recording_terms(sent.rules)


def _merged(log: Log) -> list[Problem]:
    """Errors first, and one item for a fault that many lines have."""
    alike: dict[tuple[bool, str], list[Problem]] = defaultdict(list)
    for problem in log.problems:
        alike[problem.severity != "error", problem.message["en"]].append(problem)
    groups = (alike[key] for key in sorted(alike, key=lambda key: key[0]))
    return [about_lines(log.file, (each.line for each in group), group[0].message) for group in groups]


def _listed(problems: list[Problem]) -> Iterator[Text]:
    for problem in problems[:_MOST_FAULTS]:
        message = {code: text[:_LONGEST_FAULT_CHARS] for code, text in problem.message.items()}
        yield joined(
            "", "- ", joined("", tr("line %(line)s", line=problem.line), ": ") if problem.line else "", message
        )
    if rest := problems[_MOST_FAULTS:]:
        yield joined("", "- ", tr("and %(count)s more", count=len(rest)))


def _own_name(file: str) -> str:
    """As the entrant named it, without the panel's folders and archives."""
    return PurePosixPath(file).name
