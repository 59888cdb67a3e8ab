"""One rule for matching names, and the pairs that an earlier rule let a database keep apart."""

from importlib import import_module

from django.apps import apps

from uncalc.models.fields import Analyte
from uncalc.models.log import QCResult
from uncalc.services.catalogue.fields import get_or_create_field
from uncalc.services.imports.importing import import_files

shorten_keys = import_module("uncalc.migrations.0002_action_codes_and_name_keys").shorten_keys


def stored_as_released(*names):
    Analyte.objects.bulk_create(Analyte(name=name, key=name.lower().replace(" ", "")) for name in names)
    shorten_keys(apps, None)


def test_a_last_full_stop_makes_no_new_analyte(analyst):
    stored_as_released("Alk.")
    fields = {get_or_create_field(analyst, (name, "Water", "Probe")) for name in ("Alk", "ALK.")}
    assert [field.analyte.name for field in fields] == ["Alk."]


def test_two_names_that_were_kept_apart_each_get_their_own_results(analyst):
    stored_as_released("Sp. Cond.", "Sp. Cond")
    log = (
        "analyte,matrix,technology,qc_type,date,result,reference\n"
        "Sp. Cond,Water,Probe,LCS,2025-03-13,99,100\n"
        "sp. cond.,Water,Probe,LCS,2025-03-14,101,100\n"
    )
    import_files(analyst, [("log.csv", log.encode())])
    assert dict(QCResult.objects.values_list("analyte__name", "result")) == {"Sp. Cond": 99, "Sp. Cond.": 101}
    for name in ("Sp. Cond", "Sp. Cond."):
        analyte = get_or_create_field(analyst, (name, "Water", "Probe")).analyte
        analyte.save()
        assert (analyte.name, analyte.fields.count()) == (name, 1)
