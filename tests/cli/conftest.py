from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("items.csv").write_text("Name,Amount\nrent,7.10\n=1+1,10.03\n\x1b[31mred,4.11\n")
