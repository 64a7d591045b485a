"""Atomic replacement, and CSV that no spreadsheet runs."""

import csv
import errno
import io
import os
import stat
from pathlib import Path

import numpy as np
import pytest

import waveplace as wp
from waveplace._base.paths import require_writable, write_atomically
from waveplace._base.tables import csv_text

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_text_is_utf8_with_its_own_line_ends(tmp_path):
    write_atomically(tmp_path / "a", "東\r\nü\n")
    assert (tmp_path / "a").read_bytes() == b"\xe6\x9d\xb1\r\n\xc3\xbc\n"


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), wp.WaveplaceError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_failed_write_leaves_only_the_old_file(tmp_path, monkeypatch, failure, raised):
    def fail(_):
        raise failure

    (tmp_path / "a").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(tmp_path / "a", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


@posix_only
def test_links_and_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert link.is_symlink()
    assert real.read_text() == "new"
    assert stat.S_IMODE(real.stat().st_mode) == 0o640


@posix_only
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(wp.WaveplaceError, match="Name a file"):
        write_atomically(tmp_path / "pipe", "new")
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize(
    ("name", "message"),
    [(".", "folder"), ("no/a", "no folder"), ("a\0", "Cannot write"), ("a" * 999, "Cannot write")],
    ids=["folder", "missing folder", "NUL", "too long"],
)
def test_bad_paths_are_known_in_advance(tmp_path, name, message):
    with pytest.raises(wp.WaveplaceError, match=message):
        require_writable(tmp_path / name)


def test_a_long_name_is_known_where_exists_never_raises(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "exists", os.path.exists)  # as from Python 3.14
    with pytest.raises(wp.WaveplaceError, match="Cannot write"):
        require_writable(tmp_path / ("a" * 999))


def test_checking_a_path_leaves_nothing_behind(tmp_path):
    require_writable(tmp_path / "a")
    assert list(tmp_path.iterdir()) == []


def cells(*values):
    return list(csv.reader(io.StringIO(csv_text(["h"], [values]), newline="")))[1]


@pytest.mark.parametrize("text", ["=1+1", "+a", "-2", "@SUM(A1)", "\tx", "\rx", " =1", "\uff1d1"])
def test_formulas_become_text(text):
    assert cells(text) == [f"'{text}"]


def test_other_cells_stay_as_they_are():
    values = (-2, np.float64(-0.5), 0.1 + 0.2, None, True, "007", 'a,"b"\n=c', "a=b")
    texts = ["-2", "-0.5", "0.30000000000000004", "", "True", "007", 'a,"b"\n=c', "a=b"]
    assert cells(*values) == texts
