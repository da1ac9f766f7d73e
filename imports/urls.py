from django.urls import path

from imports import views

app_name = "imports"
urlpatterns = [
    path("seasons/<int:season_id>/files/", views.start, name="start"),
    path("seasons/<int:season_id>/files/client/form.xlsx", views.client_form, name="client_workbook"),
    path("seasons/<int:season_id>/files/<slug:kind>/", views.upload, name="upload"),
    path("seasons/<int:season_id>/files/<slug:kind>/export.<slug:file_type>", views.export, name="export"),
    path("seasons/<int:season_id>/files/<slug:kind>/template.<slug:file_type>", views.template, name="template"),
    path("uploads/<int:upload_id>/", views.preview, name="preview"),
    path("uploads/<int:upload_id>/discard/", views.discard, name="discard"),
]
