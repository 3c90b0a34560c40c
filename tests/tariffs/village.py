"""A small tariff file with a part of every kind. Tests refer to its line numbers."""

from tests.tariffs.answers import answer_to, request_for

VILLAGE = """\
code: village
name: Village heat
supplier: nl
versions:
  - name: first
    from: 2022-01-01
    inputs:
      power: {label: Power, unit: kW, default: 10}
    parameters:
      rate: {label: Rate, value: 7.50, unit: ct/kWh}
    tables:
      fees:
        label: Fees
        key_unit: kW
        unit: EUR/month
        rows:
          - {from: 0, to: 50, value: 20}
          - {from: 50, value: 30}
    charges:
      heat: {label: Heat, billed: use, price: rate}
      fee: {label: Fee, billed: monthly, price: 'lookup(fees, power)'}
    checks:
      - {label: A month without use, energy: 0, expect: 20.00}
"""


def with_second(start, more=""):
    """The file with a second version, at 9 ct/kWh."""
    second = f"  - name: second\n    based_on: first\n    from: {start}\n    parameters: {{rate: {{value: 9}}}}\n"
    return f"{VILLAGE}{second}    {more}\n"


def net_of_1000_kwh(month="2022-01"):
    return answer_to(request_for("village", f"{month}-01", f"{month}-31", "1000 kWh", inputs={}))["net"]
