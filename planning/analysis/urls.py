from django.urls import path

from planning.analysis import views

urlpatterns = [
    path("plans/<int:plan_id>/risk/", views.risk_page, name="risk"),
    path("plans/<int:plan_id>/breaks/<int:planned_break_id>/", views.break_page, name="plan_break"),
]
