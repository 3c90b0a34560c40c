"""Files that are written when they are wanted, and several of them as one."""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from tariffs.errors import RefusedError


@dataclass(frozen=True)
class Part:
    """A file. Write it before asking for the next."""

    name: str
    write: Callable[[IO[bytes]], None]


def as_one_file(parts: Iterator[Part], *, zipped: bool = False) -> tuple[str, IO[bytes]]:
    """The name and content of the only part, or of a zip if there are several."""
    if (first := next(parts, None)) is None:
        raise RefusedError("There is nothing to export.")
    alone = TemporaryFile()  # noqa: SIM115 (the caller closes it)
    first.write(alone)
    alone.seek(0)
    if (second := next(parts, None)) is None and not zipped:
        return first.name, alone
    file = TemporaryFile()  # noqa: SIM115
    with alone, ZipFile(file, "w", ZIP_DEFLATED) as archive:
        for part in chain([Part(first.name, partial(shutil.copyfileobj, alone))], filter(None, [second]), parts):
            with archive.open(part.name, "w", force_zip64=True) as member:
                part.write(member)
    file.seek(0)
    return "invoices.zip", file
