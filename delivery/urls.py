from django.urls import path

from delivery import views

app_name = "delivery"
urlpatterns = [
    path("seasons/<int:season_id>/delivery/", views.season_page, name="delivery"),
    path("seasons/<int:season_id>/delivery/update/", views.update_figures, name="update"),
    path("seasons/<int:season_id>/delivery/rehearsal/", views.rehearse, name="rehearse"),
    path("requests/<int:request_id>/delivery/", views.request_page, name="request_delivery"),
    path("requests/<int:request_id>/delivery/make-goods/", views.find_make_goods, name="find_make_goods"),
    path("requests/<int:request_id>/delivery/choice/", views.choose, name="choose_remedy"),
]
