"""What is stored. Import a model from its own module; these imports only make Django see them."""

from uncalc.models import (  # noqa: F401
    accounts,
    changes,
    estimates,
    fields,
    history,
    laboratory,
    log,
    records,
    tokens,
)
