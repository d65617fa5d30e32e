"""Running pandoc on a Word file, within bounds."""

import io
import json
import subprocess
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

from ramp_sym.errors import InputError, shorten

LARGEST_UNPACKED = 50_000_000  # of its XML; pictures are never unpacked
MOST_PARTS = 10_000
SECONDS = 60
_MEMORY = "-M1500m"
_DAMAGED = "this Word file is damaged; open it and save it again as .docx"
_ZIP_FAILURES = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


def _refusal(archive: zipfile.ZipFile, parts: list[zipfile.ZipInfo]) -> str:
    if not any(part.filename.startswith("word/") for part in parts):
        if "[Content_Types].xml" in archive.namelist():
            return "this is an Office file, but not Word's; copy the derivation into a .docx file"
        return "this is an archive; unpack it, and name the main file"
    if len(parts) > MOST_PARTS or sum(part.file_size for part in parts) > LARGEST_UNPACKED:
        return (
            f"it unpacks past the limit of {LARGEST_UNPACKED // 1000:,} kB or {MOST_PARTS:,} parts"
        )
    is_plain = all(p.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for p in parts)
    return "" if is_plain else _DAMAGED


def xml_parts(data: bytes, name: str) -> dict[str, bytes]:
    """No part is unpacked past the size that it declares, and the sum of those is bounded."""
    found = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [p for p in archive.infolist() if p.filename.endswith((".xml", ".rels"))]
            cause = _refusal(archive, parts)
            for part in [] if cause else parts:
                with archive.open(part) as file:
                    found[part.filename] = file.read(part.file_size)
    except _ZIP_FAILURES:
        cause = _DAMAGED
    if cause:
        raise InputError(cause, source=name)
    return found


def _program(name: str) -> str:
    try:
        import pypandoc

        return pypandoc.get_pandoc_path()
    except (ImportError, OSError):
        cause = "a Word file needs pandoc, which the extra `word` installs: "
        raise InputError(cause + "pip install 'ramp-sym[word]'", source=name) from None


def syntax_tree(parts: Mapping[str, bytes], name: str) -> Any:
    """Pandoc's JSON. It is given only these parts, and may read no file and no address."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    command = [_program(name), "+RTS", _MEMORY, "-RTS", "--sandbox", "--from=docx", "--to=json"]
    try:
        done = subprocess.run(
            command, input=packed.getvalue(), capture_output=True, timeout=SECONDS
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"pandoc did not read it in {SECONDS} seconds", source=name) from None
    except OSError as error:
        raise InputError(f"pandoc cannot be run: {error.strerror}", source=name) from None
    if done.returncode:
        said = shorten(done.stderr.decode(errors="replace").strip(), 120)
        raise InputError(f"pandoc cannot read it: {said}", source=name)
    return json.loads(done.stdout)
