import os
import re
import runpy
import site
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

CHECKOUT = Path(__file__).parents[1]
START = runpy.run_path(str(CHECKOUT / "install/start.py"))
NEWEST, *_, OLDEST = START["supported_pythons"]()


@pytest.mark.parametrize(
    ("python", "options", "cause"),
    [
        (("3.10", "win-amd64"), {}, f"{OLDEST} to {NEWEST}, and this is 3.10"),
        (("3.15", "linux-x86_64"), {}, f"Install Python {NEWEST}"),
        ((NEWEST, "win-amd64"), {"free_threaded": True}, "free-threaded"),
        ((NEWEST, "win32"), {}, "64-bit"),
        ((NEWEST, "win-arm64"), {}, "64-bit"),
        ((NEWEST, "macosx-x86_64", "15.1"), {}, "Apple processor"),
        ((NEWEST, "macosx-arm64", "13.6"), {}, "macOS 14"),
    ],
)
def test_a_python_that_the_lock_does_not_serve_is_refused_in_both_languages(python, options, cause):
    with pytest.raises(START["SetupError"]) as refusal:
        START["require_supported"](*python, **options)
    english, russian = refusal.value.args
    assert cause in english
    assert re.search("[а-я]", russian)


def test_the_launchers_and_the_manual_name_the_pythons_that_are_served():
    for system in (("win-amd64",), ("macosx-arm64", "14.0"), ("linux-x86_64",)):
        START["require_supported"](NEWEST, *system)
    for name in ("start.bat", "start.command", "README.md", "docs/guide.md", "docs/guide.ru.md"):
        named = set(re.findall(r"\b3\.1\d\b", (CHECKOUT / name).read_text(encoding="utf-8")))
        assert NEWEST in named and named <= {OLDEST, NEWEST}, name


def test_the_batch_file_has_the_line_ends_that_windows_needs():
    assert not re.search(rb"(?<!\r)\n", (CHECKOUT / "start.bat").read_bytes())


@pytest.mark.parametrize(("system", "is_added"), [("win32", True), ("linux", False)])
def test_on_windows_every_process_finds_the_visual_cpp_runtime(tmp_path, monkeypatch, system, is_added):
    (tmp_path / "msvcp140.dll").touch()
    added = []
    with monkeypatch.context() as patched:
        patched.setattr(sys, "platform", system)
        patched.setattr(sys, "prefix", str(tmp_path))
        patched.setattr(os, "add_dll_directory", added.append, raising=False)
        site.addpackage(str(CHECKOUT / "install"), "qsojudge-msvc.pth", set())
    assert added == [str(tmp_path)] * is_added


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Runs the launcher with stand-ins for pip, and gives the commands that it ran."""

    def launch(*arguments, has_cpu_build=True):
        commands = []

        def run(command, **_):
            commands.append(" ".join(command))
            return SimpleNamespace(returncode=int("--no-index" in command and not has_cpu_build))

        (tmp_path / ".qsojudge/venv").mkdir(parents=True, exist_ok=True)
        with monkeypatch.context() as patched:
            patched.setattr(Path, "home", lambda: tmp_path)
            patched.setattr(sys, "platform", "linux")
            patched.setattr("subprocess.run", run)
            patched.setattr("subprocess.call", lambda command: run(command).returncode)
            assert START["main"](list(arguments)) == 0
        return commands

    return launch


@pytest.mark.parametrize("has_cpu_build", [True, False])
def test_set_up_says_how_much_it_downloads_and_tries_the_cpu_build_of_torch_first(launch, capsys, has_cpu_build):
    torch = [command for command in launch(has_cpu_build=has_cpu_build) if " torch " in command]
    said = capsys.readouterr().err
    assert ["/whl/cpu" in command for command in torch] == [True, False]
    assert len(re.findall(r"\d+ MB", said)) == 2 and ("3 GB" in said) != has_cpu_build
    assert not any(" install " in command for command in launch())


def test_one_switch_leaves_speech_out_and_it_can_be_added_later(launch):
    commands = launch("--no-speech", "cup")
    assert not any("torch" in command for command in commands) and commands[-1].endswith("qsojudge open cup")
    commands = launch("--speech", "cup")
    assert any("openai-whisper" in command for command in commands) and commands[-1].endswith("qsojudge open cup")
