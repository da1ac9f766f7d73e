from django.urls import path

from duplicates import views

app_name = "duplicates"

urlpatterns = [
    path("names/duplicates/", views.duplicate_list, name="list"),
    path("names/merge/", views.merge_names, name="merge"),
]
