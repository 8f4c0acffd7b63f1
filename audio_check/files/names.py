"""How a report names a station's files."""

import posixpath
from collections import defaultdict
from collections.abc import Sequence


def short_names(paths: Sequence[str]) -> list[str]:
    """As little of each path, with forward slashes, as tells its file from the others of the same name."""
    namesakes = defaultdict(list)
    for path in paths:
        namesakes[posixpath.basename(path)].append(f"/{path}".rpartition("/")[0] + "/")
    shared = {name: posixpath.commonprefix(folders).rindex("/") for name, folders in namesakes.items()}
    return [path[shared[posixpath.basename(path)] :] for path in paths]
