"""An output file is replaced whole or not at all, and a pipe or a device still works."""

import contextlib
import errno
import os
import resource
import stat
import subprocess
import threading
from pathlib import Path

import pytest

import lambdaopt as lo
from lambdaopt.common.output_files import write_whole
from tests.helpers import PROGRAM, ROOT

COMMAND = "threshold irsa --delta 3"


@contextlib.contextmanager
def room_for(size):
    """A file can grow only so far, as on a disk that fills up."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("old", [None, "kept", "hard link"])
@pytest.mark.parametrize(
    "write", [lo.Threshold.to_csv, lo.Threshold.to_latex, lo.save_plot], ids=["csv", "tex", "plot"]
)
def test_a_full_disk_leaves_the_folder_as_it_was(write, old, tmp_path):
    path = tmp_path / "old.svg"
    if old:
        path.write_text(old)
    if old == "hard link":
        os.link(path, tmp_path / "other")
    before = {file: file.read_text() for file in tmp_path.iterdir()}
    result = lo.threshold("irsa", delta=3)
    with pytest.raises(OSError, match=r"old\.svg") as caught, room_for(50):
        write(result, path)
    assert caught.value.errno == errno.EFBIG
    assert {file: file.read_text() for file in tmp_path.iterdir()} == before


def test_links_and_permissions_stay(tmp_path):
    file, link, twin = (tmp_path / name for name in ("file", "link", "twin"))
    link.symlink_to("file")
    write_whole(link, b"through a link to nothing")
    (tmp_path / "plain").touch()
    assert file.stat().st_mode == (tmp_path / "plain").stat().st_mode

    file.chmod(0o640)
    write_whole(link, b"second")
    assert link.is_symlink() and stat.S_IMODE(file.stat().st_mode) == 0o640
    os.link(file, twin)
    write_whole(link, b"third")
    assert twin.read_bytes() == file.read_bytes() == b"third"


def test_a_file_that_cannot_be_swapped_is_overwritten(tmp_path, monkeypatch):
    def busy(source, target):
        raise OSError(errno.EBUSY, "a file that is mounted on its own")

    monkeypatch.setattr(os, "replace", busy)
    path = tmp_path / "table.csv"
    path.write_text("the old content")
    write_whole(path, b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "new"


def test_a_pipe_and_a_device_stay_what_they_are(cli):
    os.mkfifo("pipe")
    read = []
    reader = threading.Thread(target=lambda: read.append(Path("pipe").read_text()), daemon=True)
    reader.start()
    assert cli(f"{COMMAND} --csv pipe --latex {os.devnull}")[0] == 0
    reader.join(10)
    assert "threshold" in read[0] and Path("pipe").is_fifo() and Path(os.devnull).is_char_device()


def test_standard_output_that_goes_to_a_file_keeps_all_that_it_got(tmp_path):
    log = tmp_path / "log"
    log.write_text("earlier\n")
    with log.open("a") as file:
        outputs = ["--csv", "/dev/stdout", "--latex", "/dev/stdout"]
        subprocess.run([*PROGRAM, *COMMAND.split(), *outputs], stdout=file, cwd=ROOT, check=True)
    text = log.read_text()
    assert text.startswith(f"earlier\n{lo.threshold('irsa', delta=3)}\n")
    assert 0 < text.index("distribution,") < text.index(r"\toprule")


def test_a_refused_command_leaves_no_file_behind_a_link(cli):
    Path("link.csv").symlink_to("new.csv")
    assert cli("threshold irsa --delta -1 --csv link.csv")[0] == 2
    assert not Path("new.csv").exists()
