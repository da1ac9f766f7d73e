from django.urls import path

from offers import views
from offers.proposals import views as proposals
from offers.quotes import views as quotes

app_name = "offers"
urlpatterns = [
    path("quote/", quotes.quote_panel, name="quote"),
    path("quote/prepare/", quotes.prepare_quotes, name="prepare_quotes"),
    path("planned-requests/<int:result_id>/proposal/", proposals.proposal_page, name="proposal"),
    path("planned-requests/<int:result_id>/proposal.xlsx", proposals.workbook_download, name="proposal_workbook"),
    path("legal-terms/", views.legal_terms, name="legal_terms"),
]
