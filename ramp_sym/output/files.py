"""Writing files, so that nothing is ever lost or left half done."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from ramp_sym.errors import InputError


def _write(path: Path, data: bytes) -> None:
    if path.exists() and not path.is_file():  # such as /dev/stdout, which cannot be replaced
        path.write_bytes(data)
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


def write_file(path: Path, content: str | bytes, inputs: Iterable[Path | None] = ()) -> None:
    """The file holds its old content or all of the new. None of `inputs` is overwritten."""
    try:
        if path.exists() and any(
            given and given.exists() and path.samefile(given) for given in inputs
        ):
            raise InputError("this is an input; choose another name", source=str(path))
        _write(path, content.encode() if isinstance(content, str) else content)
    except OSError as error:
        cause = (error.strerror or "unknown error").lower()
        raise InputError(f"cannot be written: {cause}", source=str(path)) from None
