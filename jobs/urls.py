from django.urls import path

from jobs.views import job_page

app_name = "jobs"
urlpatterns = [path("jobs/<int:job_id>/", job_page, name="job")]
