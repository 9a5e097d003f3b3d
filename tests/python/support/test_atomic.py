import os
from pathlib import Path

import pytest

from isobandit._support.atomic import atomic_write


def write(path, *, interrupted=False):
    with atomic_write(path) as stream:
        stream.write(b"new")
        if interrupted:
            raise KeyboardInterrupt


def test_an_interrupt_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        write(path, interrupted=True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_links_and_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write(link)
    assert (link.is_symlink(), target.read_bytes()) == (True, b"new")
    assert target.stat().st_mode & 0o777 == 0o600


def test_an_error_names_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing.file'"):
        write(tmp_path / "missing" / "file")


def test_a_folder_that_cannot_be_read_is_no_obstacle(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "open", refuse)  # As for mode 0733, which does not stop root.
    write(tmp_path / "file")
    assert (tmp_path / "file").read_bytes() == b"new"


def test_a_reader_that_blocks_the_rename_is_waited_for(tmp_path, monkeypatch):
    refusals, replace = [PermissionError] * 2, Path.replace

    def as_on_windows(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    write(tmp_path / "file")
    assert (refusals, (tmp_path / "file").read_bytes()) == ([], b"new")
