"""The recordings of a contest against each other. It reads what the workers sent back, and no audio."""

import zlib
from collections.abc import Mapping
from pathlib import Path

import msgspec

from log_check.audio_records import AudioReport


def traces_file(clips_folder: Path) -> Path:
    return clips_folder.with_name(f"{clips_folder.name}.traces")


def compared(reports: Mapping[str, AudioReport], clips_dir: Path) -> dict[str, AudioReport]:
    """`reports` are by station, as are the folders in `clips_dir`."""
    if len(reports) < 2:
        return dict(reports)
    from audio_check.editing.fingerprints import Traces
    from audio_check.editing.partners import compare_partners

    traces = {}
    for station in reports:
        path = traces_file(clips_dir / station)
        packed = path.read_bytes() if path.is_file() else b""
        traces[station] = msgspec.msgpack.decode(zlib.decompress(packed), type=Traces) if packed else Traces()
    return compare_partners(reports, traces)
