"""What is waiting for a person."""

from dataclasses import dataclass, field

from uncalc.models.accounts import Permission, User
from uncalc.models.fields import Technology
from uncalc.models.follow_ups import FollowUp
from uncalc.models.log import Import
from uncalc.services.control import alarms, summaries
from uncalc.services.maintenance.backups import daily
from uncalc.services.qc_results import corrections
from uncalc.services.review import issuing
from uncalc.services.scope.method_review import waiting_by_test_method

MAX_LISTED = 6


@dataclass
class WaitingList:
    """One kind of work, by test method."""

    title: str
    route: str
    """The name of each test method's page for it."""
    overview: str
    """The name of the page that lists them all."""
    counts: list[tuple[Technology, int]]
    is_alarm: bool = False

    @property
    def listed(self) -> list[tuple[Technology, int]]:
        return self.counts[:MAX_LISTED]

    @property
    def more(self) -> int:
        return len(self.counts[MAX_LISTED:])


@dataclass
class Waiting:
    lists: list[WaitingList] = field(default_factory=list)
    imports: list[Import] = field(default_factory=list)
    """Files that were uploaded, and wait for an answer or a go-ahead."""
    corrections: int = 0
    """Results that came in two versions, of which nobody has chosen one."""
    reports: issuing.IssuingProgress | None = None
    backups: daily.BackupStatus | None = None
    checking_qc: bool = False
    """The worker is still judging new results, so what is out of control is not listed."""
    failing: FollowUp | None = None
    """Background work that has failed more than once."""


def waiting_for(user: User) -> Waiting:
    if not user.may(Permission.PREPARE):
        return Waiting()
    previews = Import.objects.filter(state=Import.State.PREVIEW).only("who", "uploaded_at").order_by("-pk")
    behind = summaries.is_far_behind()
    waiting = Waiting(
        [each for each in _lists(user, with_alarms=not behind) if each.counts],
        list(previews.prefetch_related("files")[:MAX_LISTED]),
        corrections.unsettled().count(),
        issuing.progress(),
        checking_qc=behind,
    )
    if user.may(Permission.ADMINISTER):
        waiting.backups, waiting.failing = daily.status(), FollowUp.objects.filter(failures__gt=1).first()
    return waiting


def _lists(user: User, *, with_alarms: bool) -> list[WaitingList]:
    recent, methods = alarms.recent_by_test_method() if with_alarms else {}, waiting_by_test_method(user)
    alarmed = [(each, len(recent[each.pk])) for each in Technology.objects.filter(pk__in=recent)]
    alarmed.sort(key=lambda each: -each[1])

    def counts(name: str) -> list[tuple[Technology, int]]:
        return [(each.technology, count) for each in methods if (count := getattr(each, name))]

    to_review = counts("submitted") if user.may(Permission.REVIEW) else []
    return [
        WaitingList("Out of control", "test-method", "test-methods", alarmed, is_alarm=True),
        WaitingList(
            "Estimates in doubt", "test-method-review", "annual-review", counts("marked"), is_alarm=True
        ),
        WaitingList("To review", "test-method-review", "review-queue", to_review),
        WaitingList("Due for review", "test-method-review", "annual-review", counts("due")),
        WaitingList("To submit", "test-method-review", "review-drafts", counts("drafts")),
    ]
