from django import template

from uncalc import limits

register = template.Library()


@register.simple_tag
def upload_limit() -> str:
    return str(limits.REQUEST_BYTES)
