"""The screens of a tariff version."""
