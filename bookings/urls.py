from django.urls import path

from bookings.views import approving, bookings, changes, displaced, traffic

app_name = "bookings"
urlpatterns = [
    path("plans/<int:plan_id>/approve/", approving.approve_page, name="approve"),
    path("requests/<int:request_id>/send-back/", approving.send_back_page, name="send_back"),
    path("seasons/<int:season_id>/bookings/", bookings.booking_list, name="bookings"),
    path("requests/<int:request_id>/booking/", bookings.booked_spots, name="booked_spots"),
    path("requests/<int:request_id>/booking/release/", bookings.release_booking, name="release_booking"),
    path("requests/<int:request_id>/booking/change/", changes.change_page, name="booking_change"),
    path("requests/<int:request_id>/booking/change/spots/", changes.preview, name="booking_change_spots"),
    path("seasons/<int:season_id>/displaced-spots/", displaced.displaced_page, name="displaced"),
    path("seasons/<int:season_id>/traffic/", traffic.traffic_page, name="traffic"),
]
