"""Writing an output file so that it is replaced whole or not at all.

The content goes to a new file beside the old one, which then takes its name. A symbolic link is
followed, and the file keeps its owner and its permissions. A pipe or a device is written to as it
is. Where a new file could not stand in for the old one, that is overwritten, and put back if the
write fails.
"""

import contextlib
import errno
import os
import shutil
import stat
import sys
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]

# The folder takes no new file, the owner cannot be kept, or the file is mounted on its own.
_CANNOT_BE_SWAPPED = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY, errno.EXDEV)
_MOST_LINKS = 40


def write_whole(path: PathLike, content: bytes) -> None:
    """Make `content` all that the file holds, or raise OSError and leave the file as it was."""
    try:
        if is_stream(path):
            _write_stream(path, content)
        else:
            _write_file(os.path.realpath(path), content)
    except OSError as error:
        # The caller knows neither the temporary file nor where a link leads.
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


def check_writable(path: PathLike) -> None:
    """Raise the OSError that `write_whole` would for this place, and change nothing."""
    descriptor = _descriptor_named(path)
    if descriptor is not None:
        os.fstat(descriptor)
    elif not os.path.exists(path):
        target = os.path.realpath(path)
        open(target, "xb").close()
        os.unlink(target)
    elif not stat.S_ISFIFO(os.stat(path).st_mode):  # Closing a pipe would end its reader.
        open(path, "ab").close()


def is_stream(path: PathLike) -> bool:
    """Whether the path names a pipe, a device or a file that is open already, as /dev/stdout."""
    if _descriptor_named(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _descriptor_named(path: PathLike) -> int | None:
    """The open file of this process that the path leads to: 1 for /dev/stdout or /dev/fd/1."""
    link = os.fspath(path)
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(link)
        if name.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(name)
        if not os.path.islink(link):
            break
        link = os.path.join(folder, os.readlink(link))
    return None


def _write_stream(path: PathLike, content: bytes) -> None:
    # Standard output may go to a file. To open that again would erase what was printed to it.
    descriptor = _descriptor_named(path)
    if descriptor == 1 and sys.stdout is not None:
        sys.stdout.flush()
    with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
        stream.write(content)


def _write_file(target: str, content: bytes) -> None:
    if not os.path.lexists(target):
        _swap(target, content, old=None)
        return
    open(target, "ab").close()  # A swap would not ask whether the file itself may be written.
    old = os.stat(target)
    if old.st_nlink > 1:  # Its other names would keep the old content.
        _overwrite(target, content)
        return
    try:
        _swap(target, content, old)
    except OSError as error:
        if error.errno not in _CANNOT_BE_SWAPPED:
            raise
        _overwrite(target, content)


def _swap(target: str, content: bytes, old: os.stat_result | None) -> None:
    """Write a new file in the target's folder, and give it the target's name."""
    partial = os.path.join(os.path.dirname(target), f".lambdaopt-{os.urandom(8).hex()}.tmp")
    try:
        with open(partial, "xb") as file:
            if old is not None:
                new = os.fstat(file.fileno())
                if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
                    os.chown(partial, old.st_uid, old.st_gid)
                shutil.copystat(target, partial)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # A network's disk may say only now that it is full.
        os.replace(partial, target)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(partial)


def _overwrite(target: str, content: bytes) -> None:
    """Write over the file. Its old content can be put back, since that needs no new room."""
    with open(target, "rb") as file:
        old_content = file.read()
    try:
        _write_from_the_start(target, content)
    except BaseException:
        _write_from_the_start(target, old_content)
        raise


def _write_from_the_start(target: str, content: bytes) -> None:
    with open(target, "r+b") as file:
        file.write(content)
        file.truncate()
        os.fsync(file.fileno())
