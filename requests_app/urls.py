from django.urls import path

from requests_app.views import actions, editing, names, pages

app_name = "requests_app"

urlpatterns = [
    path("seasons/<int:season_id>/requests/", pages.request_list, name="list"),
    path("seasons/<int:season_id>/requests/new/", editing.new, name="new"),
    path("requests/check/", editing.check, name="check"),
    path("requests/suggest/", editing.suggest_ads, name="suggest"),
    path("requests/<int:request_id>/", pages.detail, name="detail"),
    path("requests/<int:request_id>/versions/<int:number>/", pages.version, name="version"),
    path("requests/<int:request_id>/edit/", editing.edit, name="edit"),
    path("requests/<int:request_id>/submit/", editing.submit, name="submit"),
    path("requests/<int:request_id>/copy/", actions.copy, name="copy"),
    path("requests/<int:request_id>/withdraw/", actions.withdraw, name="withdraw"),
    path("requests/<int:request_id>/delete/", actions.delete, name="delete"),
    path("requests/<int:request_id>/options/<int:quarter>/", actions.exercise, name="exercise"),
    path("names/", names.names, name="names"),
    path("names/look-up/", names.look_up, name="look_up_name"),
]
