from inventory.case_breaks import engine_breaks
from offers.quotes.sold import sold_seconds
from planning.availability.breaks import season_breaks
from tests.bookings.deals import drama, edit_show, news, pin, plan_of
from tests.requests_app.entering import enter_request


def test_a_plan_s_spots_stay_sold_in_a_renamed_show_and_a_pinned_one_counts_once(season, sales):
    cola = enter_request(season, sales, {"client": "Cola", "demographic": "A18-49", "ad_count": 3, "target": 800})
    plan_of(season, news(cola, 1), drama(cola, 2))
    pin(cola, news(cola, 1))
    pin(cola, news(cola, 4))
    edit_show(season, "Drama", name="Saga")
    places = {pk: slot.place for pk, slot in engine_breaks(season_breaks(season)).items()}
    assert sold_seconds(season, {"Cola": {cola.pk}, "nobody": set()}, places) == {
        "Cola": {("News", 1, 1, 1): 30, ("News", 4, 1, 1): 30, ("Saga", 2, 2, 1): 30},
        "nobody": {},
    }
