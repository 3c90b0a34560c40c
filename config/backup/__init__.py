"""One file that holds an installation: its database, its stored files and its secret key."""
