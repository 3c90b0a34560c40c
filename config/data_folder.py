"""The folder that holds what an installation writes: the SQLite file, the secret key, documents."""

import os
import secrets
import tempfile
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def data_folder(chosen: str, code_folder: Path) -> Path:
    if chosen:
        folder = Path(chosen).expanduser()
    elif (code_folder / "manage.py").exists():
        folder = code_folder / ".data"
    else:
        folder = Path.home() / ".heatledger"
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError as error:
        raise ImproperlyConfigured(f"The data folder cannot be made ({error}). Set HEATLEDGER_DATA.") from None
    return folder.resolve()


def secret_key(folder: Path) -> str:
    file = folder / "secret_key"
    if not file.exists():
        # A link is atomic and never overwrites, so processes that start together end up with one whole key.
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as new:
            new.write(secrets.token_urlsafe(50))
        try:
            os.link(new.name, file)
        except FileExistsError:
            pass
        except OSError:  # a file system without links
            Path(new.name).replace(file)
        Path(new.name).unlink(missing_ok=True)
    return file.read_text().strip()


def replace_secret_key(folder: Path, key: str) -> None:
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as new:
        new.write(key)
    Path(new.name).replace(folder / "secret_key")
