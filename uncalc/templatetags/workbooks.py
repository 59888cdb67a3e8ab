"""Whether a method offers a workbook."""

from django import template

from uncalc.reports.workbooks import has_workbook

register = template.Library()
register.filter(has_workbook)
