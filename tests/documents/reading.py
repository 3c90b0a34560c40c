"""Reads the product's files as the programs at the other end would."""

import csv
import io
import re
from decimal import Decimal

from lxml import etree
from pypdf import PdfReader


def table(path):
    return list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"), newline="")))


def pdf_text(source):
    return re.sub(r"\s+", " ", " ".join(page.extract_text() for page in PdfReader(source).pages))


def find(root, path):
    return root.findall("/".join(f"{{*}}{step}" for step in path.split("/")))


def texts(root, path):
    return [element.text for element in find(root, path)]


def ubl(path):
    return etree.parse(path).getroot()


def datev(path):
    """The header's fields, and the bookings by column name."""
    header, names, *rows = csv.reader(io.StringIO(path.read_bytes().decode("cp1252"), newline=""), delimiter=";")
    assert (len(header), len(names)) == (31, 125)
    return header, [dict(zip(names, row, strict=True)) for row in rows]


def sie(path):
    """Each voucher's text, with its accounts and amounts."""
    vouchers = []
    for line in path.read_bytes().decode("cp437").split("\r\n"):
        if line.startswith("#VER"):
            vouchers.append((re.fullmatch(r'#VER "" "" \d{8} "((?:[^"\\]|\\")*)"', line)[1].replace('\\"', '"'), []))
        elif "#TRANS" in line:
            account, amount = re.fullmatch(r" *#TRANS (\d+) \{\} (-?\d+\.\d\d)", line).groups()
            vouchers[-1][1].append((account, Decimal(amount)))
    return vouchers
