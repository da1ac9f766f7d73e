from django.urls import path

from planning.proposals import views

urlpatterns = [
    path("planned-requests/<int:result_id>/proposal/", views.proposal_page, name="proposal"),
    path("planned-requests/<int:result_id>/proposal.xlsx", views.workbook_download, name="proposal_workbook"),
]
