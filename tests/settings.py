"""The product's settings, kept away from the developer's own data and queue."""

import atexit
import os
import shutil
import tempfile

os.environ["HEATLEDGER_DATA"] = tempfile.mkdtemp(prefix="heatledger-tests-")
os.environ["HEATLEDGER_HTTPS"] = "off"
os.environ.pop("REDIS_URL", None)
atexit.register(shutil.rmtree, os.environ["HEATLEDGER_DATA"], ignore_errors=True)

from config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if (database := DATABASES["default"])["ENGINE"].endswith("sqlite3"):  # noqa: F405
    database["NAME"] = DATA_DIR / "heatledger.sqlite3"  # noqa: F405
    database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
