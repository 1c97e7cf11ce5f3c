"""Files are written whole or not at all, and stay what they were in every other way."""

import os
import stat

import pytest

from qiskit_tmp_routing.results.files import write_atomically


def test_no_file_is_replaced_unless_all_can_be(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "folder").mkdir()
    for bad in "folder", "missing/b":
        with pytest.raises(OSError, match=bad.partition("/")[0]):
            write_atomically({tmp_path / "a": b"new", tmp_path / bad: b"new"})
        assert (tmp_path / "a").read_text() == "old"
        assert sorted(os.listdir(tmp_path)) == ["a", "folder"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_a_link_and_a_mode_survive(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_atomically({link: b"new"})
    assert link.is_symlink() and target.read_text() == "new"
    assert stat.S_IMODE(target.stat().st_mode) == 0o600
