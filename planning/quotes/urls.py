from django.urls import path

from planning.quotes import views

urlpatterns = [path("quote/", views.quote_panel, name="quote")]
