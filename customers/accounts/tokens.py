import hashlib
import secrets
from datetime import datetime, timedelta

from customers.models import ApiToken, User

_NOTED_EVERY = timedelta(minutes=5)


def _digest(secret: str) -> str:
    """A token is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(secret.encode()).hexdigest()


def create_token(user: User, name: str, *, at: datetime) -> str:
    """Returns the secret, which cannot be seen again."""
    secret = f"hl_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(user=user, name=name, digest=_digest(secret), created_at=at)
    return secret


def revoke_token(token: ApiToken, *, at: datetime) -> None:
    ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=at)


def use_token(secret: str, *, at: datetime) -> ApiToken | None:
    valid = ApiToken.objects.filter(digest=_digest(secret), revoked_at=None, user__is_active=True)
    token = valid.select_related("user").first()
    if token and (token.used_at is None or at - token.used_at > _NOTED_EVERY):
        valid.update(used_at=at)
    return token
