from django.urls import path

from accounts import views

app_name = "accounts"
urlpatterns = [
    path("users/", views.users, name="users"),
    path("users/new/", views.edit_user, name="new_user"),
    path("users/<int:user_id>/", views.edit_user, name="edit_user"),
    path("changes/", views.audit, name="audit"),
]
