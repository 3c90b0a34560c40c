import pytest
from django.contrib.auth.models import Group
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from customers.accounts.tokens import create_token
from customers.models import User


class Api:
    def __init__(self, secret):
        self.client = Client(headers={"Authorization": f"Bearer {secret}"})

    def get(self, path, **query):
        return self.client.get(f"/api/v1/{path}/", query)

    def post(self, path, body, status=200, method="post", key=""):
        send, headers = getattr(self.client, method), {"Idempotency-Key": key}
        response = send(f"/api/v1/{path}/", body, content_type="application/json", headers=headers)
        assert response.status_code == status, response.text
        return response.json()


@pytest.fixture(autouse=True)
def no_throttle_left_over():
    cache.clear()


@pytest.fixture
def api_of(db):
    def make(role):
        user = User.objects.create_user(role, is_staff=True)
        user.groups.set(Group.objects.filter(name=role))
        return Api(create_token(user, "Sample", at=timezone.now()))

    return make


@pytest.fixture
def clerk(api_of):
    return api_of("Billing clerk")
