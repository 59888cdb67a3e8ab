from uncalc.reports.fonts import font_warning, missing_characters


def test_only_what_no_font_has_is_named():
    unassigned = "\U0003fff0"
    assert missing_characters(f"Zoë, 5\u00a0µg/L ± 2 ≤ σ {unassigned}{unassigned} <b>") == unassigned
    assert "U+3FFF0" in font_warning(unassigned)
    assert font_warning("Zoë, e\u0301, soft\u00adhyphen, zero\u200bwidth") == ""
