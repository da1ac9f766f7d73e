from django.urls import path

from planning.quotes import views

urlpatterns = [
    path("quote/", views.quote_panel, name="quote"),
    path("quote/prepare/", views.prepare_quotes, name="prepare_quotes"),
]
