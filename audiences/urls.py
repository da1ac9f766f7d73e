from django.urls import path

from audiences.views import history, season, show

app_name = "audiences"
urlpatterns = [
    path("seasons/<int:season_id>/audiences/", season.overview, name="overview"),
    path("seasons/<int:season_id>/audiences/make/", season.make, name="make"),
    path("seasons/<int:season_id>/audiences/apply/", season.apply, name="apply"),
    path("seasons/<int:season_id>/audiences/risk/", season.risk, name="risk"),
    path("seasons/<int:season_id>/audiences/backtest/", history.backtest, name="backtest"),
    path("seasons/<int:season_id>/audiences/history/", history.history, name="history"),
    path("seasons/<int:season_id>/audiences/history/delete/", history.delete, name="delete_series"),
    path("seasons/<int:season_id>/audiences/history/<int:series_id>/", history.series, name="series"),
    path("shows/<int:show_id>/forecast/", show.show, name="show"),
    path("shows/<int:show_id>/forecast/withdraw/", show.withdraw, name="withdraw"),
]
