"""What it takes to work out a bill from a price sheet, apart from the product's own code."""

from decimal import ROUND_HALF_UP, Decimal


def cents(*factors, per=1):
    """The product of the factors, divided by `per`, and rounded half up to the cent."""
    product = Decimal(1)
    for factor in factors:
        product *= Decimal(factor)
    return (product / per).quantize(Decimal("0.01"), ROUND_HALF_UP)


def vat(percent, *nets):
    return cents(sum(nets), percent, per=100)


def register(first_month, uses, start=0):
    """What a meter shows on the first of each month, given each month's use."""
    year, month = map(int, first_month.split("-"))
    return {
        f"{year + (month - 1 + passed) // 12}-{(month - 1 + passed) % 12 + 1:02}-01": start + sum(uses[:passed])
        for passed in range(len(uses) + 1)
    }
