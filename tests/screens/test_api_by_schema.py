"""A short seeded schemathesis run against the product's own schema, in this process."""

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.utils import timezone
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from rest_framework.throttling import SimpleRateThrottle
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error

from billing.api.urls import router
from customers.accounts.tokens import create_token


@pytest.fixture
def application(monkeypatch):
    """Like Django's test client, it must leave the test's connection open."""
    monkeypatch.setattr(SimpleRateThrottle, "allow_request", lambda *arguments: True)
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_no_request_that_the_schema_suggests_gives_a_server_error(office, admin_user, application):
    headers = {"Authorization": f"Bearer {create_token(admin_user, 'Sample', at=timezone.now())}", "Host": "testserver"}
    keys = {prefix: office[resource.queryset.model._meta.model_name].pk for prefix, resource, _ in router.registry}
    schema = schemathesis.openapi.from_dict(SchemaGenerator().get_schema(public=True))
    schema.app = application
    statuses = []

    for operation in (result.ok() for result in schema.get_all_operations()):
        modes = GenerationMode if operation.body else [GenerationMode.POSITIVE]

        @settings(max_examples=15, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in modes))
        def call(case):
            if "{id}" in case.path:
                case.path_parameters["id"] = keys[case.path.split("/")[3]]
            with transaction.atomic():
                statuses.append(case.call_and_validate(headers=headers, checks=[not_a_server_error]).status_code)
                transaction.set_rollback(True)

        call()

    assert {200, 201, 400} <= set(statuses)
    assert 401 not in statuses
