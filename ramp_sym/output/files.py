"""Writing files, so that nothing is ever lost or left half done."""

import errno
import os
import re
import secrets
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import combinations
from pathlib import Path

from ramp_sym.errors import InputError

_OPEN_FILES = re.compile(r"/dev/fd|/proc/\d+(/task/\d+)?/fd")
_MOST_LINKS = 40


def _descriptor(path: Path) -> int | None:
    """1 for /dev/stdout: the shell has opened that file, maybe to add to it."""
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and _OPEN_FILES.fullmatch(os.path.realpath(path.parent)):
            return int(path.name)
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise OSError(errno.ELOOP, "its links go in a circle")


def _is_replaced(path: Path) -> bool:
    """Not a stream, a pipe or a device, which are only written to."""
    if _descriptor(path) is not None:
        return False
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return True
    if stat.S_ISDIR(mode):
        raise OSError(errno.EISDIR, "is a directory")
    # Replacing a file needs no right to write to it, so that is checked here.
    if stat.S_ISREG(mode) and not (mode & 0o222 and os.access(path, os.W_OK)):
        raise OSError(errno.EACCES, "it is read-only")
    return stat.S_ISREG(mode)


def _write(path: Path, data: bytes) -> None:
    if not _is_replaced(path):
        descriptor = _descriptor(path)
        with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as file:
            file.write(data)
        return
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def writing(name: object) -> Iterator[None]:
    """Turns a failure to write the file of this `name` into a message."""
    try:
        yield
    except BrokenPipeError:
        raise SystemExit(141) from None  # as after SIGPIPE: the reader has seen enough
    except OSError as error:
        cause = (error.strerror or "unknown error").lower()
        cause = "a part of its path is not a directory" if error.errno == errno.ENOTDIR else cause
        raise InputError(f"cannot be written: {cause}", source=str(name)) from None


def _are_one_file(a: Path, b: Path) -> bool:
    with suppress(OSError):
        return a.samefile(b)
    return os.path.realpath(a) == os.path.realpath(b)


def check_destinations(outputs: Iterable[Path], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse an output that is one of the `inputs` or another output, or that no file can be."""
    files, read = [], [given for given in inputs if given]
    for path in outputs:
        with writing(path):
            files += [path] if _is_replaced(path) else []
            if path.is_file() and any(_are_one_file(path, given) for given in read):
                raise InputError("this is an input; choose another name", source=str(path))
    for path, _ in (pair for pair in combinations(files, 2) if _are_one_file(*pair)):
        raise InputError("two outputs need two names", source=str(path))


def check_plot_kind(kind: str) -> None:
    if kind not in ("png", "pdf", "svg"):
        raise InputError(f"a plot is written as .png, .pdf or .svg, not .{kind}")


def write_file(path: Path, content: str | bytes) -> None:
    """The file holds its old content or all of the new."""
    with writing(path):
        _write(path, content.encode() if isinstance(content, str) else content)
