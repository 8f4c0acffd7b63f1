import shutil
from itertools import groupby
from pathlib import Path

import msgspec
import pytest

from log_check.problems import JudgingError
from qsojudge.output import Output
from tests.qsojudge.records import results_of

PARTS = ["site", "reports", "results.json"]
RESULTS = msgspec.json.encode(results_of({})).decode()
OLD = {"site/index.html": "old", "site/ru/gone.html": "old", "reports/A.json": "old", "results.json": RESULTS}
NEW = {"site/index.html": "new", "site/en/index.html": "new", "reports/B.json": "new", "results.json": RESULTS + " "}
THEIRS = {"notes.txt": "mine", "site/CNAME": "cup.example", "site/.git/HEAD": "main", "site/ru/photo.jpg": "us"}


def put(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)


def publish(root, files, parts=PARTS):
    output = Output(root)
    with output.claim(parts):
        put(output.staged, files)
        output.publish(parts)
    return output


def visible(root):
    names = (path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file())
    return {name: (root / name).read_text() for name in names if not name.startswith(".qsojudge/")}


@pytest.fixture
def out(tmp_path):
    root = tmp_path / "Итоги кубка"
    publish(root, OLD)
    return root


def test_a_run_replaces_all_that_the_last_one_wrote(out):
    publish(out, NEW)
    assert visible(out) == NEW
    assert not (out / "site/ru").exists()


def test_the_judges_own_files_survive_even_inside_the_site(out):
    put(out, THEIRS)
    (out / "site/empty").mkdir()
    publish(out, NEW)
    publish(out, NEW)
    assert visible(out) == NEW | THEIRS
    assert (out / "site/empty").is_dir()


def test_a_judges_file_in_the_way_of_a_new_one_is_set_aside(out):
    put(out, {"reports/B.json": "mine"})
    assert publish(out, NEW).set_aside == out / "kept-1"
    assert visible(out) == NEW | {"kept-1/reports/B.json": "mine"}


def test_a_removed_part_leaves_the_judges_files_and_can_come_back(out):
    put(out, THEIRS)
    publish(out, {}, ["site"])
    assert visible(out) == {name: text for name, text in OLD.items() if not name.startswith("site")} | THEIRS
    publish(out, NEW)
    assert visible(out) == NEW | THEIRS


@pytest.mark.parametrize("name", ["site/index.html", "reports/2016.doc", "results.json"])
def test_what_the_program_did_not_make_is_refused_before_any_work(tmp_path, name):
    put(tmp_path, {name: "mine"})
    with pytest.raises(JudgingError, match="did not make this"), Output(tmp_path).claim(PARTS):
        pytest.fail("the work began")
    assert visible(tmp_path) == {name: "mine"}


def test_an_empty_folder_is_no_obstacle(tmp_path):
    (tmp_path / "site").mkdir()
    publish(tmp_path, NEW)
    assert visible(tmp_path) == NEW


def test_nothing_is_deleted_through_a_link(out, tmp_path):
    (out / "site/ru").rename(tmp_path / "elsewhere")
    (out / "site/ru").symlink_to(tmp_path / "elsewhere")
    publish(out, NEW)
    assert visible(tmp_path / "elsewhere") == {"gone.html": "old"}


def test_without_its_ledger_a_run_deletes_nothing(out):
    (out / ".qsojudge/written.json").write_bytes(b"\xff\x00")
    publish(out, {}, [])
    publish(out, NEW)
    assert visible(out) == NEW | {f"kept-1/{name}": text for name, text in OLD.items()}


def test_a_second_run_is_kept_out_until_the_first_ends(out):
    first = Output(out)
    with first.claim(PARTS):
        put(first.staged, NEW)
        with pytest.raises(JudgingError, match="Another qsojudge"):
            publish(out, {"site/index.html": "intruder"})
        first.publish(PARTS)
    assert visible(out) == NEW


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_run_that_stops_leaves_the_old_output_and_frees_its_space(out, failure):
    output = Output(out)
    with pytest.raises(type(failure)), output.claim(PARTS):
        put(output.staged, NEW)
        raise failure
    assert visible(out) == OLD
    assert not output.staged.exists()


def hold_open(folder, attempts, monkeypatch):
    """As on Windows, where a folder with an open file in it cannot be renamed."""
    rename, refusals = Path.rename, [PermissionError(13, "Access is denied")] * attempts

    def refuse(source, target):
        if source == folder and refusals:
            raise refusals.pop()
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refuse)
    monkeypatch.setattr("time.sleep", lambda seconds: None)


def test_a_virus_scanner_is_waited_for(out, monkeypatch):
    hold_open(out / "reports", 2, monkeypatch)
    publish(out, NEW)
    assert visible(out) == NEW


def test_a_folder_that_stays_in_use_undoes_the_swap(out, monkeypatch):
    hold_open(out / "reports", 100, monkeypatch)
    with pytest.raises(JudgingError, match=r"reports: .*Close the programs"):
        publish(out, NEW)
    assert visible(out) == OLD


def test_a_kill_at_any_step_of_the_swap_is_mended_by_the_next_run(out, tmp_path, monkeypatch):
    put(out, THEIRS)
    corpses = []

    def copying_first(step):
        return lambda *args, **options: (
            corpses.append(shutil.copytree(out, tmp_path / f"killed-{len(corpses)}")) or step(*args, **options)
        )

    with monkeypatch.context() as patch:
        for name in ("rename", "replace", "unlink", "rmdir"):
            patch.setattr(Path, name, copying_first(getattr(Path, name)))
        publish(out, NEW)
    states = []
    for corpse in corpses:
        with Output(corpse).claim(PARTS):
            states.append(visible(corpse))
        publish(corpse, OLD)
        assert visible(corpse) == OLD | THEIRS
    assert len(states) > 15
    assert [state for state, _ in groupby(states)] == [OLD | THEIRS, NEW | THEIRS]
