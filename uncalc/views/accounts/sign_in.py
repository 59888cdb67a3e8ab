from typing import Any

from django.contrib.auth.views import LoginView
from django.http import HttpResponse

from uncalc.forms.accounts import SignInForm
from uncalc.models.accounts import User


class SignInView(LoginView):
    template_name = "accounts/sign_in.html"
    form_class = SignInForm  # type: ignore[assignment]

    def form_valid(self, form: Any) -> HttpResponse:
        self.request.session.clear_expired()
        return super().form_valid(form)

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(no_accounts=not User.objects.exists(), **context)
