from django.contrib.auth import views as auth_views
from django.urls import include, path

from accounts.views import passwords, signing_in
from salesplan_site import views
from salesplan_site.health import health

handler500 = "core.views.server_error"

urlpatterns = [
    path("", views.home, name="home"),
    path("seasons/<int:season_id>/", views.home, name="season_home"),
    path("health/", health, name="health"),
    path("health/pages/", health, {"pages_only": True}, name="pages_health"),
    path("accounts/login/", signing_in.SignInView.as_view(), name="login"),
    path("accounts/logout/", auth_views.LogoutView.as_view(), name="logout"),
    path("accounts/password/", passwords.change_password, name="password_change"),
    path("accounts/reset/", passwords.AskForResetView.as_view(), name="password_reset"),
    path("accounts/reset/sent/", auth_views.PasswordResetDoneView.as_view(), name="password_reset_done"),
    path("accounts/reset/<uidb64>/<token>/", passwords.ResetView.as_view(), name="password_reset_confirm"),
    path("accounts/", include("accounts.urls")),
    path("", include("inventory.urls")),
    path("", include("requests_app.urls")),
    path("", include("planning.urls")),
    path("", include("offers.urls")),
    path("", include("bookings.urls")),
    path("", include("delivery.urls")),
    path("", include("duplicates.urls")),
    path("", include("audiences.urls")),
    path("", include("imports.urls")),
    path("", include("jobs.urls")),
]
