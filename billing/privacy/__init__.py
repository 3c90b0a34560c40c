"""Exporting all that is held about a customer, and anonymising it after the retention period."""
