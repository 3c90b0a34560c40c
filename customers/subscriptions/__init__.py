"""Subscribed power: the recommendation, own choices, overdraws and the yearly notice."""
