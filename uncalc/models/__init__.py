"""What is stored. Import a model from its own module; these imports only make Django see them."""

from uncalc.models import accounts, estimates, fields, history, laboratory  # noqa: F401
