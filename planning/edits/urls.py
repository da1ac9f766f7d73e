from django.urls import path

from planning.edits.views import compare, drafts, runs, spots

urlpatterns = [
    path("plans/<int:plan_id>/replan/", runs.replan, name="replan"),
    path("plans/<int:plan_id>/what-if/", runs.what_if, name="what_if"),
    path("plans/<int:plan_id>/compare/", compare.compare, name="compare"),
    path("plans/<int:plan_id>/edits/", drafts.draft, name="draft"),
    path("plans/<int:plan_id>/edits/undo/", drafts.undo, name="undo_edit"),
    path("plans/<int:plan_id>/edits/discard/", drafts.discard, name="discard_edits"),
    path("plans/<int:plan_id>/edits/carry-over/", drafts.carry_over, name="carry_over_edits"),
    path("plans/<int:plan_id>/edits/save/", drafts.save, name="save_edits"),
    path("planned-requests/<int:result_id>/edit/", spots.edit_spots, name="edit_spots"),
    path("planned-requests/<int:result_id>/edit/pins/", spots.pin, name="pin_spots"),
    path("planned-requests/<int:result_id>/edit/<int:position>/", spots.places, name="spot_places"),
    path("planned-requests/<int:result_id>/edit/<int:position>/move/", spots.move, name="move_spot"),
]
