"""The demo's users. Their passwords are made per installation, and kept so that they can be printed again."""

import json
import secrets
from dataclasses import dataclass
from pathlib import Path

from django.contrib.auth.models import Group

from customers.models import User

_USERS = {
    "admin": "",
    "clerk": "Billing clerk",
    "analyst": "Tariff analyst",
    "approver": "Tariff approver",
    "finance": "Finance",
    "auditor": "Auditor",
}


@dataclass(frozen=True)
class Login:
    username: str
    password: str
    purpose: str


def demo_logins(folder: Path) -> list[Login]:
    file = folder / "demo_logins.json"
    passwords = json.loads(file.read_text()) if file.exists() else {}
    logins = []
    for username, purpose in _USERS.items():
        user = User.objects.filter(username=username).first()
        if user is None:
            passwords[username] = secrets.token_urlsafe(9)
            file.touch(mode=0o600)
            file.write_text(json.dumps(passwords))
            user = _create(username, passwords[username])
        known = user.check_password(passwords.get(username, ""))
        logins.append(
            Login(username, passwords[username] if known else "(the one you set)", purpose or "may do everything")
        )
    return logins


def _create(username: str, password: str) -> User:
    user = User.objects.create_user(username, password=password, is_staff=True, is_superuser=username == "admin")
    user.groups.set(Group.objects.filter(name=_USERS[username]))
    return user
