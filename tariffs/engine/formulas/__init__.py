"""The expression language of tariffs: `compiler` reads a formula into `nodes`, which evaluate it in a scope."""
