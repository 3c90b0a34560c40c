"""An invented business on the sample tariffs. Every name, address and reading in it is sample data."""
