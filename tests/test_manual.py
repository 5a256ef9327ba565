"""Runs the manual's examples, so that they stay true."""

import re
import runpy
import shlex
import subprocess
from pathlib import Path

import pytest

import epidash
from epidash.cli import build_command
from tests.platforms import needs_posix

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SAVED_AS = re.compile(r"Save this as\s+`([^`]+)`(?!.*Save this as)", re.DOTALL)
# These run until stopped, or reach the internet; other tests cover them on loopback.
NOT_RUN = {"serve", "worker", "data"}


def examples(page):
    """Each block's language, its text, and the file that the paragraph before it names."""
    text = page.read_text("utf-8")
    for block in BLOCK.finditer(text):
        named = SAVED_AS.search(text[: block.start()].rstrip().rpartition("\n\n")[2])
        yield block[1], block[2], named and Path(named[1]).name


def commands(script):
    for line in script.replace("\\\n", " ").splitlines():
        if line.removeprefix("$ ").startswith("epidash "):
            words = shlex.split(line.removeprefix("$ "), comments=True)[1:]
            if words[0] not in NOT_RUN:
                yield words


@needs_posix
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run_and_its_links_lead_somewhere(page, cli, tmp_path, monkeypatch):
    for folder in ("data", "tests"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text, saved_as in examples(page):
        if saved_as:
            Path(saved_as).write_text(text, "utf-8")
        if language == "python":
            Path("example.py").write_text(text, "utf-8")
            names = runpy.run_path("example.py", names)
            for model in names.get("MODELS", ()):
                assert epidash.analyse(model).r0 > 0
        for line in re.findall(r"^head .*", text, re.MULTILINE):
            subprocess.run(line, shell=True, check=True)
        for words in commands(text) if language in ("sh", "console") else ():
            arguments, target = (words[:-2], words[-1]) if ">" in words else (words, None)
            result = cli(*arguments)
            assert result.exit_code == 0, (words, result.stderr)
            if target:
                Path(target).write_text(result.stdout, "utf-8")
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link


def test_the_manual_names_every_command_and_public_name():
    cli_page, api_page = (
        (ROOT / "docs" / name).read_text("utf-8") for name in ("cli.md", "api.md")
    )
    assert [name for name in build_command().commands if f"`{name}" not in cli_page] == []
    public = [name for name in epidash.__all__ if name != "__version__" and getattr(epidash, name)]
    assert [name for name in public if f"{name}`" not in api_page] == []
