"""What the QC log has to say on other pages."""

from typing import Any

from django import template

from uncalc.models.log import Import
from uncalc.services.qc_log.found_materials import found_in
from uncalc.services.qc_results.corrections import unsettled

register = template.Library()


@register.inclusion_tag("qc_log/materials_offer.html")
def materials_offer(source: Import) -> dict[str, Any]:
    """Return the offer to add the materials that an import holds."""
    found = found_in(source)
    return {"source": source, "found": found, "waiting": sum(each.waiting for each in found)}


@register.simple_tag
def unsettled_corrections() -> int:
    return unsettled().count()
