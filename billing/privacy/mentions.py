"""Finding people in text that others wrote."""

import re
from collections import defaultdict
from collections.abc import Iterable
from unicodedata import normalize

_WORD = re.compile(r"[^\W_]+")
_SHORTEST_TELLING_WORD = 4


def _words(text: str) -> list[str]:
    return _WORD.findall(normalize("NFC", text).casefold())


class Mentions:
    """Whether a text has any of many phrases, as whole words. One regular expression would try each at every letter."""

    def __init__(self, phrases: Iterable[str]) -> None:
        self._by_longest_word = defaultdict(list)
        for words in filter(None, map(_words, phrases)):
            self._by_longest_word[max(words, key=len)].append(f" {' '.join(words)} ")

    def found_in(self, text: str) -> bool:
        words = _words(text)
        likely = [phrase for word in self._by_longest_word.keys() & words for phrase in self._by_longest_word[word]]
        return any(phrase in f" {' '.join(words)} " for phrase in likely)


def telling_words(names: Iterable[str]) -> set[str]:
    """Staff write “Mrs Jansen” for Anna Jansen."""
    return {word for name in names for word in _WORD.findall(name) if len(word) >= _SHORTEST_TELLING_WORD}


def without(phrases: Iterable[str], text: str) -> str:
    if not (longest_first := sorted(filter(None, phrases), key=len, reverse=True)):
        return text
    pattern = rf"(?<![^\W_])(?:{'|'.join(map(re.escape, longest_first))})(?![^\W_])"
    return re.sub(pattern, "[…]", text, flags=re.IGNORECASE)
