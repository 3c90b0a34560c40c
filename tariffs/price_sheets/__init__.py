"""The public price sheet, made from the very version that bills."""
