from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class UncalcConfig(AppConfig):
    name = "uncalc"

    def ready(self) -> None:
        pre_migrate.connect(_lift_guards, sender=self)
        post_migrate.connect(_install_guards, sender=self)


def _lift_guards(plan: list[Any], **details: Any) -> None:
    from uncalc.models import guards

    if plan:
        guards.lift()


def _install_guards(**details: Any) -> None:
    from uncalc.models import guards

    guards.install()
