import pytest


@pytest.fixture
def billed(business):
    """A house with two advances, BE-000001 and BE-000002, and its settlement, BE-000003."""
    business.contract("A")
    business.readings("A", {"2022-01-01": 0, "2023-01-01": 9000})
    business.advances(2022, last=2)
    business.settle(2022)
    return business
