"""Workbooks. calamine reads the values, after a survey finds what it would hide or choke on."""
