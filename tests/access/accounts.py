from tests.access import ADMINISTRATORS, ANYONE, NO_ONE, SIGNED_IN, Route
from uncalc.models.accounts import User
from uncalc.services.accounts import passwords


def someone(people):
    return [User.objects.create(username="someone", name="Someone", role="analyst", password="!").pk]


def invitation(people):
    [pk] = someone(people)
    return [pk, passwords.token(User.objects.get(pk=pk))]


ROUTES = {
    "home": Route(SIGNED_IN),
    "sign-in": Route(ANYONE),
    "sign-out": Route(ANYONE),
    "choose-password": Route(ANYONE, invitation),
    # Closed for good once there is an account.
    "first-account": Route(NO_ONE, lambda people: ["token"]),
    "change-password": Route(SIGNED_IN),
    "people": Route(ADMINISTRATORS),
    "new-person": Route(ADMINISTRATORS, data={"username": "new", "name": "New", "role": "analyst"}),
    "person": Route(ADMINISTRATORS, someone),
    "reset-password": Route(ADMINISTRATORS, someone),
    "unlock-person": Route(ADMINISTRATORS, someone),
    "laboratory": Route(ADMINISTRATORS),
}
