"""Pricing as a pure function: `pricing.price(case)` turns versions, facts, use and series into explained lines.

Nothing in this package touches Django, the clock or a file.
"""
