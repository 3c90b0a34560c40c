"""The arithmetic of meters: which readings to trust, and what they say. Nothing here reads a table."""
