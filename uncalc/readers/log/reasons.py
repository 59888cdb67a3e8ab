"""Why a row is left out, where more than one rule or page needs to know. Stored logs hold these texts."""

MAX_PARENT = 4

UNREADABLE = "a cell is unreadable"
NOT_REPORTABLE = "the laboratory marked it as not reportable"
REJECTED = "the laboratory rejected it"
UNKNOWN_QUALIFIER = "its qualifier is not known"
OTHER_UNITS = "its figures are in units that disagree or cannot be converted"
SWAMPED = f"its parent is more than {MAX_PARENT} times the spike"

VERDICTS = (NOT_REPORTABLE, REJECTED, SWAMPED)
"""These hold for the measurement itself, so a copy that says less does not lift them."""

# These depend on the materials and on other rows, so they are worked out on loading and never stored.
NOT_DETECTED = "the spike was not detected, and counts as a failure"
NO_TRUE_VALUE = "it has no true value or amount spiked, and waits for one from its QC material"
MATERIAL_UNITS = "its material's value is in units that cannot be converted"
TRUE_VALUE_ZERO = "its true value is 0, so it has no recovery"
REANALYSED = "another run of the same sample counts instead"

WITHOUT_RECOVERY = (NO_TRUE_VALUE, MATERIAL_UNITS, TRUE_VALUE_ZERO)
"""These results still give a chart and a precision."""
