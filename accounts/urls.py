from django.urls import path

from accounts.views import change_log, users

app_name = "accounts"
urlpatterns = [
    path("users/", users.users, name="users"),
    path("users/new/", users.new_user, name="new_user"),
    path("users/unlock-address/", users.lift_address_lock, name="unlock_user_address"),
    path("users/<int:user_id>/", users.edit_user, name="edit_user"),
    path("users/<int:user_id>/unlock/", users.unlock, name="unlock_user"),
    path("users/<int:user_id>/reset-link/", users.reset_link, name="user_reset_link"),
    path("changes/", change_log.change_log, name="audit"),
]
