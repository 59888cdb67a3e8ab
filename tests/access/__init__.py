"""Who may open what. Each module here holds `ROUTES`, a `Route` for each route's name in one area."""

from collections.abc import Callable
from dataclasses import dataclass, field

ADMINISTRATORS = frozenset({"administrator"})
REVIEWERS = ADMINISTRATORS | {"qa_manager"}
STAFF = REVIEWERS | {"analyst"}
SIGNED_IN = STAFF | {"assessor"}
ANYONE = SIGNED_IN | {"visitor"}
NO_ONE = frozenset()
"""For a route that takes a token, which a sign-in does not open."""


@dataclass(frozen=True)
class Route:
    who: frozenset
    arguments: Callable = lambda people: ()
    """Given the users (`people.analyst`), makes what the route acts on and returns the URL's arguments."""
    data: dict = field(default_factory=dict)
    """What to post. A valid form makes the check that a refused request changes nothing a real one."""
    post: frozenset | None = None
    """Who may post, where that differs from `who`."""
