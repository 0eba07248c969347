"""The manual's examples run, and its links lead somewhere."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def pages_with(text):
    return [pytest.param(page, id=page.name) for page in PAGES if text in page.read_text()]


@pytest.mark.parametrize("page", pages_with("```pycon"))
def test_python_examples(page):
    outcome = doctest.testfile(str(page), module_relative=False)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", pages_with("```console"))
def test_shell_examples(page, tmp_path):
    """The lines under a command must appear in its output; ... stands for anything."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for block in re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL):
        for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, *expected = example.splitlines()
            done = subprocess.run(
                command, shell=True, cwd=tmp_path, env=os.environ | path, capture_output=True
            )
            output = (done.stdout + done.stderr).decode()
            assert done.returncode == 0, output
            for line in expected:
                assert re.search(".*".join(map(re.escape, line.split("..."))), output), output


@pytest.mark.parametrize("page", pages_with("]("))
def test_links(page):
    for file, heading in re.findall(r"\]\(([^)#:]+)(?:#([^)]+))?\)", page.read_text()):
        assert (page.parent / file).exists()
        if heading:
            titles = re.findall(r"^#+ (.*)", (page.parent / file).read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w ]", "", t).lower().replace(" ", "-") for t in titles]
