from django.contrib.auth.views import LogoutView
from django.urls import path

from uncalc.views.access import public
from uncalc.views.accounts import first_account, laboratory, passwords, people, sign_in, tokens

urlpatterns = [
    path("sign-in/", public(sign_in.SignInView.as_view()), name="sign-in"),
    path("sign-out/", public(LogoutView.as_view()), name="sign-out"),
    path("first-account/<str:token>/", first_account.create, name="first-account"),
    path("password/", passwords.change, name="change-password"),
    path("password/<int:pk>/<str:token>/", passwords.choose, name="choose-password"),
    path("people/", people.index, name="people"),
    path("people/new/", people.create, name="new-person"),
    path("people/<int:pk>/", people.edit, name="person"),
    path("people/<int:pk>/reset/", people.reset, name="reset-password"),
    path("people/<int:pk>/unlock/", people.unlock, name="unlock-person"),
    path("laboratory/", laboratory.edit, name="laboratory"),
    path("tokens/", tokens.index, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke-token"),
]
