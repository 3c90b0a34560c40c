from django.conf import settings
from django.db import models


class ApiRequest(models.Model):
    """One that came with an Idempotency-Key, and was carried out. Only hashes are kept of what was sent."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=64)
    content = models.CharField(max_length=64)
    result_id = models.BigIntegerField(null=True, help_text="The record that it answers with.")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_request_per_key")]

    def __str__(self) -> str:
        return self.key
