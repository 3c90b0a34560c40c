import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from tariffs.errors import RefusedError
from tariffs.files.json_text import parse_json
from tariffs.files.text import decoded, read_text
from tariffs.management.base import ProductCommand
from tariffs.presenting import bill_as_json
from tariffs.quotes import parse_request, quote

MAX_BYTES = 20 * 2**20


class Command(ProductCommand):
    help = "Prices a request, or a list of them, and stores nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="a JSON file, or - for standard input")

    def handle(self, file: Path, **options: Any) -> None:
        content = _read_json(file)
        answers, refusals = [], []
        for number, data in enumerate(content if isinstance(content, list) else [content], 1):
            try:
                request = parse_request(data)
                answers.append(bill_as_json(quote(request), request.language))
            except RefusedError as error:
                answers.append({"error": " ".join(error.reasons)})
                refusals.append(f"{file.name}, request {number}: {answers[-1]['error']}")
        self.stdout.write(json.dumps(answers if isinstance(content, list) else answers[0], indent=2))
        if refusals:
            raise RefusedError(*refusals)


def _read_json(file: Path) -> Any:
    piped = str(file) == "-"
    text = decoded(sys.stdin.buffer.read(MAX_BYTES + 1), "input", MAX_BYTES) if piped else read_text(file, MAX_BYTES)
    return parse_json(text, file.name)
