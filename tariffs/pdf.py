"""PDFs from typst templates. The data goes in as JSON, so that nobody's text can become markup."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import typst
from django.conf import settings


@cache
def _fonts() -> typst.Fonts:
    """Only those that come with the installation, so that a document looks the same on every machine."""
    return typst.Fonts(include_system_fonts=False, font_paths=[str(files("font_source_sans_pro") / "files")])


def render_pdf(template: str, data: dict[str, Any]) -> bytes:
    source = settings.BASE_DIR / "templates" / "documents" / f"{template}.typ"
    document = typst.compile(str(source), font_paths=_fonts(), sys_inputs={"data": json.dumps(data)}, format="pdf")
    assert isinstance(document, bytes)
    return document
