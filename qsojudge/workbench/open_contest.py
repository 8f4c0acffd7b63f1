"""One contest as the workbench holds it: its folder, and what is worked out from that and may be thrown away."""

from pathlib import Path

from qsojudge.folder import SETTINGS_FILE, ContestFolder
from qsojudge.output import Output
from qsojudge.workbench.job import Job, JudgingOptions
from qsojudge.workbench.player.archives import Archives
from qsojudge.workbench.player.captions import Transcriber
from qsojudge.workbench.player.streams import Streams
from qsojudge.workbench.results.live import LiveScorer
from qsojudge.workbench.rulings.panel import Panel
from qsojudge.workbench.store.edits import Editor
from qsojudge.workbench.store.uploads import Uploads


class OpenContest:
    def __init__(self, path: Path, out: Path, options: JudgingOptions) -> None:
        self.path = path
        self.output = Output(out)
        self.editor = Editor(path)
        self.uploads = Uploads(self.editor.workspace)
        self.scorer = LiveScorer(path, self.output)
        self.panel = Panel(self.editor, self.scorer)
        self.archives = Archives(self.editor.workspace / "unpacked")
        self.streams = Streams()
        self.transcriber = Transcriber()
        self.job = Job(path, out, options)

    @property
    def is_set_up(self) -> bool:
        return (self.path / SETTINGS_FILE).is_file()

    def folder(self) -> ContestFolder:
        """Read anew each time, since its files may be edited outside. Raises JudgingError."""
        return ContestFolder.open(self.path)

    def close(self) -> None:
        self.job.stop()
        self.streams.close()
        self.transcriber.close()
        self.archives.close()
        self.uploads.close()
