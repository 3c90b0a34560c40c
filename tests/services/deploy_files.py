"""Reads deploy/ as Docker would, so that its commands can be run without Docker."""

import re
import shutil

import yaml

from tests.installation import ROOT


def instructions(keyword):
    """What follows each use of a keyword in the Dockerfile."""
    lines = (ROOT / "deploy/Dockerfile").read_text().replace("\\\n", "").splitlines()
    return [line.removeprefix(f"{keyword} ") for line in lines if line.startswith(f"{keyword} ")]


def copy_build_context(folder):
    folder.mkdir()
    for name in re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)


def example_settings():
    return dict(re.findall(r"^(\w+)=(.*)", (ROOT / "deploy/env.example").read_text(), re.MULTILINE))


def services(settings):
    """The compose file's services, with `settings` as its .env. A required one that is empty is a KeyError."""

    def fill(match):
        name, kind, default = match.groups()
        if name is None:
            return "$"
        if not settings.get(name) and kind == "?":
            raise KeyError(name)
        return settings.get(name) or default

    text = re.sub(r"\$\$|\$\{(\w+):([-?])([^}]*)\}", fill, (ROOT / "deploy/compose.yaml").read_text())
    return yaml.safe_load(text)["services"]
