from django.urls import path

from inventory.views import seasons, shows

app_name = "inventory"
urlpatterns = [
    path("seasons/new/", seasons.new_season, name="new_season"),
    path("seasons/<int:season_id>/inventory/", seasons.grid, name="grid"),
    path("seasons/<int:season_id>/settings/", seasons.edit_season, name="edit_season"),
    path("seasons/<int:season_id>/delete/", seasons.delete, name="delete_season"),
    path("seasons/<int:season_id>/quarters/", seasons.quarters, name="quarters"),
    path("seasons/<int:season_id>/rate-card/", seasons.rate_card, name="rate_card"),
    path("seasons/<int:season_id>/shows/new/", shows.new_show, name="new_show"),
    path("shows/<int:show_id>/", shows.show, name="show"),
    path("shows/<int:show_id>/edit/", shows.edit_show, name="edit_show"),
    path("shows/<int:show_id>/delete/", shows.delete_show, name="delete_show"),
    path("shows/<int:show_id>/clear-overrides/", shows.clear_overrides, name="clear_overrides"),
    path("shows/<int:show_id>/weeks/<int:week>/", shows.show_week, name="show_week"),
]
