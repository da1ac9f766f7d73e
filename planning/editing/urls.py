from django.urls import path

from planning.editing.views import compare, runs

urlpatterns = [
    path("plans/<int:plan_id>/replan/", runs.replan, name="replan"),
    path("plans/<int:plan_id>/what-if/", runs.what_if, name="what_if"),
    path("plans/<int:plan_id>/compare/", compare.compare, name="compare"),
]
