from django.contrib.auth import views as auth_views
from django.urls import include, path

from accounts.views import change_password
from salesplan_site import views
from salesplan_site.health import health

handler500 = "salesplan_site.server_error.server_error"

urlpatterns = [
    path("", views.home, name="home"),
    path("seasons/<int:season_id>/", views.home, name="season_home"),
    path("health/", health, name="health"),
    path("health/pages/", health, {"pages_only": True}, name="pages_health"),
    path("accounts/login/", auth_views.LoginView.as_view(redirect_authenticated_user=True), name="login"),
    path("accounts/logout/", auth_views.LogoutView.as_view(), name="logout"),
    path("accounts/password/", change_password, name="password_change"),
    path("accounts/", include("accounts.urls")),
    path("", include("inventory.urls")),
    path("", include("requests_app.urls")),
    path("", include("planning.urls")),
    path("", include("audiences.urls")),
    path("", include("imports.urls")),
    path("", include("jobs.urls")),
]
