"""Marking the estimates in force that later results contradict."""


def refresh() -> None:
    """Bring every mark up to date with the log."""
