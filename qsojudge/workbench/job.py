"""Judging as `qsojudge run` does it, in a process of its own, so that it outlives any tab and can be stopped."""

import multiprocessing
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import replace

from audio_check.speech.whisper.checkpoints import USUAL_MODEL, listening_model
from log_check.problems import Text, tr
from qsojudge.processes import follow_parent
from qsojudge.terminal import Advance, Terminal
from qsojudge.workbench.failures import explain

# Until a stage has run this long and got this far, its pace says more about starting up than about the rest.
_ESTIMATE_AFTER_S, _ESTIMATE_AFTER_SHARE = 3.0, 0.02
_REPORT_EVERY_S = 0.2

Status = Literal["idle", "running", "done", "stopped", "failed"]
FirstStep = Literal["simulate-demo", "download-model"] | None


class JudgingOptions(Struct, frozen=True):
    jobs: int | None = None
    whisper_model: str | None = None  # overrides the contest's


class Stage(Struct, frozen=True):
    title: Text
    started_s: float
    share: float | None = None  # None for a stage that does not tell

    def left_s(self) -> float | None:
        taken_s = time.monotonic() - self.started_s
        if not self.share or self.share < _ESTIMATE_AFTER_SHARE or taken_s < _ESTIMATE_AFTER_S:
            return None
        return taken_s * (1 - self.share) / self.share


class Progress(Struct, frozen=True):
    status: Status = "idle"
    stages: tuple[Stage, ...] = ()  # so far; the last is the present one
    causes: tuple[Text, ...] = ()  # of a failure


class Job:
    def __init__(self, path: Path, out: Path, options: JudgingOptions) -> None:
        self.progress = Progress()
        self._arguments, self.options = (path, out, options), options
        self._lock = threading.Lock()
        self._process: Any = None
        self._follower: threading.Thread | None = None
        self._is_stopping = False

    @property
    def is_running(self) -> bool:
        return self.progress.status == "running"

    def start(self, first: FirstStep = None) -> None:
        """Does nothing while a run is under way."""
        with self._lock:
            if self.is_running:
                return
            context = multiprocessing.get_context("spawn")
            pipe, far_end = context.Pipe(duplex=False)
            # Not a daemon, for a daemon may start no workers.
            self._process = context.Process(target=_work, args=(far_end, *self._arguments, first))
            self._process.start()
            far_end.close()
            self.progress, self._is_stopping = Progress("running"), False
            self._follower = threading.Thread(target=self._follow, args=(pipe,), daemon=True)
            self._follower.start()

    def stop(self) -> None:
        """A run may be killed at any moment: it leaves the last results, and keeps the recordings that it has heard."""
        with self._lock:
            if self.is_running and self._follower:
                self._is_stopping = True
                self._process.kill()
                self._follower.join()

    def _follow(self, pipe: Any) -> None:
        causes: tuple[Text, ...] | None = None
        with pipe, suppress(EOFError, OSError):
            while causes is None:
                message, stages = pipe.recv(), self.progress.stages
                if isinstance(message, dict):
                    self.progress = replace(self.progress, stages=(*stages, Stage(message, time.monotonic())))
                elif isinstance(message, float):
                    self.progress = replace(self.progress, stages=(*stages[:-1], replace(stages[-1], share=message)))
                else:
                    causes = message
        self._process.join()
        if causes is None and self._is_stopping:
            self.progress = Progress("stopped")
            return
        if causes is None:
            message = tr(
                "Judging broke off (code %(exitcode)s). Close other programs to free memory; try again.",
                exitcode=self._process.exitcode,
            )
            causes = (message,)
        self.progress = Progress("failed" if causes else "done", causes=causes)


class _Reporter(Terminal):
    """Sends each stage's title, and then the shares done, to the workbench."""

    def __init__(self, pipe: Any) -> None:
        super().__init__()
        self._pipe = pipe
        self._sent_s = 0.0

    def say(self, text: Text | str = "", style: str | None = None) -> None:
        """The pages show the results themselves."""

    def note(self, text: Text | str, style: str | None = None) -> None:
        """The stages tell enough."""

    @contextmanager
    def stage(self, title: Text) -> Iterator[Advance]:
        self._pipe.send(title)
        yield self._advance

    def _advance(self, share: float) -> None:
        if time.monotonic() - self._sent_s > _REPORT_EVERY_S:
            self._sent_s = time.monotonic()
            self._pipe.send(float(share))


def _work(pipe: Any, path: Path, out: Path, options: JudgingOptions, first: FirstStep) -> None:
    """Ends by sending the causes of its failure, which are none if it has succeeded."""
    follow_parent()
    try:
        _judge(path, out, options, _Reporter(pipe), first)
    except Exception as failure:
        pipe.send(tuple(explain(failure)))
    else:
        pipe.send(())


def _judge(path: Path, out: Path, options: JudgingOptions, terminal: Terminal, first: FirstStep) -> None:
    from qsojudge.folder import ContestFolder
    from qsojudge.output import Output
    from qsojudge.pipeline import run_contest
    from qsojudge.workers import Crew

    crew = Crew(options.jobs)
    if first == "simulate-demo" and not path.exists():
        from qsojudge.demo.folder import prepare_demo

        prepare_demo(Output(path.parent), options.whisper_model, crew, terminal)
    folder = ContestFolder.open(path)
    speech = folder.listen_options(options.whisper_model)
    if first == "download-model":
        listening_model(speech.whisper_model or USUAL_MODEL, terminal.stage)
    run_contest(folder, Output(out), terminal, speech=speech, crew=crew, final=folder.settings.final)
