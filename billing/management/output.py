import codecs
import os
import shutil
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import IO

from billing.exports.parts import Part
from tariffs.errors import RefusedError
from tariffs.management.base import ProductCommand


def output_path(text: str | None) -> Path | None:
    """A name that ends in a slash is a folder, and is made. `Path` alone would drop the slash."""
    if not text:
        return None
    if text.endswith(("/", os.sep)):
        _make_folder(Path(text))
    return Path(text)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RefusedError(f"{folder} cannot be a folder: {error.strerror}.") from None


class FileCommand(ProductCommand):
    """Writes files, each whole or not at all."""

    def put(self, name: str, content: IO[bytes], output: Path | None) -> None:
        """Into the file or folder `output`, or else to standard output. It closes `content`."""
        with content:
            if output:
                _write(Part(name, partial(shutil.copyfileobj, content)), output / name if output.is_dir() else output)
            elif binary := getattr(self.stdout, "buffer", None):
                shutil.copyfileobj(content, binary)
            else:
                for text in codecs.iterdecode(content, "utf-8", "replace"):
                    self.stdout.write(text, ending="")

    def put_all(self, parts: Iterable[Part], folder: Path) -> None:
        _make_folder(folder)
        count = 0
        for part in parts:
            _write(part, folder / part.name)
            count += 1
        self.tell(f"Files written to {folder}: {count}.")


def _write(part: Part, path: Path) -> None:
    unfinished = path.parent / f".{path.name}.partial"
    try:
        with unfinished.open("wb") as file:
            part.write(file)
        unfinished.replace(path)
    except OSError as error:
        raise RefusedError(f"{path}: {error.strerror}.") from None
    finally:
        if unfinished.is_file():
            unfinished.unlink()
