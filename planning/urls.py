from django.urls import include, path

from planning.views import plans, rates, runs

app_name = "planning"

urlpatterns = [
    path("seasons/<int:season_id>/plans/", runs.plans, name="plans"),
    path("seasons/<int:season_id>/runs/", runs.start, name="start_run"),
    path("seasons/<int:season_id>/runs/prune/", runs.prune_old, name="prune"),
    path("runs/<int:run_id>/", runs.run_page, name="run"),
    path("runs/<int:run_id>/stop/", runs.stop, name="stop_run"),
    path("runs/<int:run_id>/cancel/", runs.cancel, name="cancel_run"),
    path("plans/<int:plan_id>/", plans.overview, name="plan"),
    path("plans/<int:plan_id>/weeks/<int:week>/", plans.week_page, name="week"),
    path("plans/<int:plan_id>/unplaced/", plans.unplaced, name="unplaced"),
    path("plans/<int:plan_id>/spots.csv", plans.plan_csv, name="plan_csv"),
    path("planned-requests/<int:result_id>/", plans.result_page, name="result"),
    path("planned-requests/<int:result_id>/spots.csv", plans.result_csv, name="result_csv"),
    path("requests/<int:request_id>/release-pins/", plans.unpin, name="release_pins"),
    path("seasons/<int:season_id>/penalty-rates/", rates.rates, name="rates"),
    path("seasons/<int:season_id>/penalty-rates/clients/<int:client_id>/", rates.client_rates, name="client_rates"),
    path("", include("planning.analysis.urls")),
    path("", include("planning.edits.urls")),
]
