import gettext
import re
from io import BytesIO

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.pofile import read_po
from django.conf import settings
from django.utils.translation import templatize


@pytest.fixture(params=["de", "nl", "sv"])
def folder(request):
    return settings.BASE_DIR / "config/locale" / request.param / "LC_MESSAGES"


@pytest.fixture
def messages(folder):
    with (folder / "django.po").open("rb") as file:
        found = [message for message in read_po(file) if message.id]
    assert found
    return found


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def placeholders(text):
    return set(re.findall(r"\{\w+\}|%\(\w+\)", " ".join(forms(text))))


def test_every_message_is_translated_with_its_placeholders(messages):
    assert [one.id for one in messages if one.fuzzy or not all(forms(one.string))] == []
    assert [one.id for one in messages if placeholders(one.id) != placeholders(one.string)] == []


def test_every_message_in_the_source_is_in_the_catalogue(messages):
    keywords, wanted = DEFAULT_KEYWORDS | {"gettext_noop": None, "gettext_lazy": None}, set()
    for folder in ("billing", "customers", "tariffs", "templates"):
        for path in (path for path in (settings.BASE_DIR / folder).rglob("*") if path.suffix in (".py", ".html")):
            source = path.read_text() if path.suffix == ".py" else re.sub(r"(?m)^ +", "", templatize(path.read_text()))
            wanted |= {forms(found[1])[0] for found in extract("python", BytesIO(source.encode()), keywords)}

    assert wanted == {forms(message.id)[0] for message in messages}


def test_the_compiled_catalogue_says_what_its_source_does(folder, messages):
    with (folder / "django.mo").open("rb") as file:
        compiled = gettext.GNUTranslations(file)._catalog
    written = {}
    for message in messages:
        key = "\x04".join(filter(None, [message.context, forms(message.id)[0]]))
        for index, text in enumerate(forms(message.string)):
            written[(key, index) if message.pluralizable else key] = text
    assert {key: text for key, text in compiled.items() if key} == written
