"""Random edits, options, approvals, releases, show changes and days. After each, a deal is one consistent thing.

HISTORIES=200 plays more of them.
"""

import os
from collections import Counter
from contextlib import suppress
from datetime import datetime, time, timedelta
from random import Random

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from bookings import amending, refitting, replacing
from bookings.approval import approve, release
from bookings.review import candidates, check
from bookings.spots import add_spots
from bookings.traffic import break_log
from core.errors import Refusal
from core.money import MoneySum
from delivery.pacing import pacings, update_totals
from engine.case import Spot
from engine.check import broken_rules
from inventory.aired import has_aired
from inventory.shows import delete_show
from offers.proposals.proposal import build_proposal
from planning.availability.occupancy import load_occupancy
from planning.availability.pins import with_pins
from planning.cases.building import build_case
from planning.models import Booking, Pin
from requests_app.options import exercise_option
from requests_app.services import withdraw_request
from requests_app.terms import RequestTerms
from tests.bookings.deals import edit, edit_show, fresh, plan_of

DEALS = st.integers(0, 2)
EDITS = st.sampled_from(
    [
        {"phone": "555 0100"},
        {"client": "Other"},
        {"category": "Drinks"},
        {"category": "Cars"},
        {"competitors": "Client 0"},
        {"demographic": "W25-54"},
        {"hiatus": [3]},
        {"hiatus": [1, 4]},
        {"hiatus": []},
        {"length_amount_1": 2},
        {"length_amount_1": 5},
        {"target": 9000},
        {"max_per_airing": 1},
    ]
)
SHOW_EDITS = st.sampled_from(
    [
        {"price": 333.33},
        {"price": 1000.01},
        {"break_seconds": 30},
        {"break_seconds": 60},
        {"breaks_per_airing": 1},
        {"weeks": [1, 2, 3]},
        {"weeks": [1, 2, 4]},
        {"weeks": [1, 2, 3, 4]},
        {"without": "A18-49"},
        {"name": "Renamed"},
    ]
)


def first_fit(case, _seconds=0, *, start=None, move_cost=None, seed=0):
    """Stands in for the search, whose result depends on the time that it gets."""
    spots = [pin for request in case.requests for pin in request.pinned]
    others = [
        Spot(each.id, slot.place, seconds) for each in case.requests for seconds in each.ads for slot in case.breaks
    ]
    Random(seed).shuffle(others)
    for spot in (*(start or ()), *others):
        if spot not in spots and not any(True for _ in broken_rules(case, [*spots, spot])):
            spots.append(spot)
    return spots


class Season(RuleBasedStateMachine):
    def __init__(self, season, enter, clock, seen):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.season, self.clock, self.seen = season, clock, seen
        clock[0] = timezone.make_aware(datetime.combine(season.first_monday - timedelta(days=3), time(19)))
        order = {"length_unit": "count", "length_amount_1": 3, "length_seconds_2": 20, "length_amount_2": 1}
        option = {"option_cut_1": 50, "option_expand_1": 50, "option_deadline_1": season.last_day}
        self.deals = [
            enter(f"Client {number}", ad_count=None, target=3000, category=category, **order, **option)
            for number, category in enumerate(("Drinks", "Drinks", "Soap"))
        ]
        self.plans, self.aired = [], {}

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def attempt(self, name, action):
        """What is refused must leave nothing behind, which the invariants then find."""
        with suppress(Refusal):
            action()
            self.seen[name] += 1

    @initialize(seed=st.integers(0, 9))
    def book_two(self, seed):
        self.plan(seed)
        self.approve_plan(0, {0, 2})

    @rule(seed=st.integers(0, 9))
    def plan(self, seed):
        self.attempt(
            "plan", lambda: self.plans.append(plan_of(self.season, *first_fit(build_case(self.season), seed=seed)))
        )

    @rule(age=st.sampled_from([0, 0, 1, 5]), which=st.sets(DEALS, min_size=1))
    def approve_plan(self, age, which):
        plan, ids = self.plans[max(len(self.plans) - 1 - age, 0)], {self.deals[at].pk for at in which}
        chosen = [each for each in candidates(plan) if each.is_open and each.result.request_id in ids]
        check(plan, chosen)
        if shown := {each.result: each.figures.price for each in chosen if each.is_open}:
            booked = approve(plan, user=None, results=list(shown), confirmed=True)
            assert [booking.price for booking in booked] == list(shown.values())
            self.seen["approve"] += 1

    @rule(deal=DEALS, fields=EDITS, decision=st.sampled_from(["wait", "accept", "accept", "decline"]))
    def edit_request(self, deal, fields, decision):
        mark = fresh(self.deals[deal]).version  # so that every version can be told from the others
        fields = {"product": f"Product {mark}", "agency": f"Agency {mark}", "contact": f"Buyer {mark}"} | fields
        with suppress(ValueError):  # the form's refusal
            self.attempt("edit", lambda: edit(self.deals[deal], **fields))
        if decision != "wait":
            self.one_version()
            self.decide(deal, decision == "accept")

    @rule(deal=DEALS, percent=st.sampled_from([-50, 50]))
    def exercise(self, deal, percent):
        self.attempt("option", lambda: exercise_option(fresh(self.deals[deal]).options.get(), percent, user=None))

    @rule(deal=DEALS)
    def withdraw(self, deal):
        self.attempt("withdraw", lambda: withdraw_request(fresh(self.deals[deal]), user=None))

    @rule(deal=DEALS, accepts=st.booleans())
    def decide(self, deal, accepts):
        request = fresh(self.deals[deal])
        if not (booking := Booking.objects.changed().filter(request=request).first()):
            return
        asked = {"user": None, "version": request.version}
        if not accepts:
            amending.decline_change(request, "No", **asked)
        elif request.status == "withdrawn":
            amending.accept_withdrawal(request, **asked)
        else:
            try:
                shown = amending.propose(booking)
            except Refusal as error:
                if "already aired" in str(error):
                    return
                raise
            accepted = amending.accept_change(request, shown.paid_spots, confirmed=True, **asked)
            assert accepted.price == shown.figures.price
        assert not Booking.objects.changed().filter(request=request).exists()
        self.seen["decide"] += 1

    @rule(deal=DEALS)
    def release_booking(self, deal):
        self.attempt("release", lambda: release(self.deals[deal], user=None))

    @rule(show=st.integers(0, 2), fields=SHOW_EDITS | st.none())
    def change_show(self, show, fields):
        shows = list(self.season.shows.all())
        chosen = shows[show % len(shows)]
        if fields is None and len(shows) > 2:
            self.attempt("show", lambda: delete_show(chosen, user=None))
        elif fields and fields.get("name") not in [each.name for each in shows]:
            self.attempt("show", lambda: edit_show(self.season, chosen.name, **fields))

    @rule(cancels=st.booleans())
    def settle_displaced(self, cancels):
        before = self.booked_revenue()
        if cancels:
            replacing.cancel_and_credit(self.season, Booking.objects.all(), user=None)
        elif replacing.find_places(self.season, Booking.objects.all())[0]:
            replacing.book_places(self.season, Booking.objects.all(), user=None)
            assert self.booked_revenue() == before

    @rule(deal=DEALS, at=st.integers(0, 99))
    def give_a_make_good(self, deal, at):
        breaks, request = build_case(self.season).breaks, self.deals[deal]
        if booking := Booking.objects.filter(request=request).first():
            spot = Spot(request.code, breaks[at % len(breaks)].place, 30, make_good=True)
            self.attempt("make-good", lambda: add_spots(booking.request.season, [spot], user=None))

    @rule(days=st.sampled_from([1, 3, 7]), stores=st.booleans())
    def days_pass(self, days, stores):
        self.clock[0] += timedelta(days=days)
        self.aired |= self.aired_spots()
        if stores:
            update_totals(self.season)

    def booked_revenue(self):
        return Booking.objects.aggregate(price=MoneySum("price", default=0))["price"]

    def aired_spots(self):
        pins = Pin.objects.filter(has_aired("slot__"), booking__isnull=False)
        return {pk: rest for pk, *rest in pins.values_list("pk", "slot", "seconds", "price")}

    @invariant()
    def what_has_aired_stays_and_gains_nothing(self):
        assert self.aired_spots() == self.aired

    @invariant()
    def no_hard_rule_is_broken(self):
        occupancy = load_occupancy(self.season, None)
        assert len(occupancy.pins) == Pin.objects.count()
        assert list(broken_rules(with_pins(occupancy.case, occupancy.pins), list(occupancy.pins))) == []

    @invariant()
    def one_version(self):
        season, proposals = self.season, []
        log = [(slot, ad) for slot in break_log(season, season.first_monday, season.last_day) for ad in slot.ads]
        delivery = {each.request_id: each for each in pacings(season)}
        for booking in Booking.objects.all():
            request, pacing = booking.request, delivery[booking.request_id]
            proposals.append(proposal := build_proposal(request.results.first()))
            terms = RequestTerms.from_json(request.versions.get(number=booking.request_version).terms)
            names = (terms.client, terms.product, terms.agency)
            assert (proposal.client, proposal.product, proposal.agency) == names
            assert proposal.contact == ", ".join(filter(None, (terms.contact, terms.phone)))
            assert proposal.subject == booking.title == pacing.title
            assert proposal.demographic == terms.demographic == pacing.demographic
            assert ["Exercised" in text for text in proposal.options] == [bool(terms.options[0].exercised_percent)]
            assert proposal.guarantee == booking.guarantee == pacing.outlook.guarantee

            own = [(slot, ad) for slot, ad in log if ad.code == request.code]
            assert all(
                (ad.client, ad.product, ad.agency or "", ad.category) == (*names, terms.category) for _, ad in own
            )
            assert [(slot.day, slot.show, slot.number, ad.seconds, ad.make_good) for slot, ad in own] == [
                (spot.day, spot.show, spot.number, spot.seconds, spot.make_good) for spot in proposal.spots
            ]
            assert (pacing.outlook.total.ads, pacing.outlook.total.projected) == pytest.approx(proposal.totals[:2])

            scheduled = sum(spot.price for spot in proposal.spots)
            assert scheduled == sum(show.totals.price for show in proposal.shows)
            assert scheduled + proposal.displaced.price == proposal.totals.price == booking.price
            billed = Counter(spot.seconds for spot in (*proposal.spots, *booking.displaced.all()) if not spot.make_good)
            ordered = Counter({int(seconds): count for seconds, count in booking.deal_terms["ads"].items()})
            assert billed <= ordered <= Counter(terms.ads)
        assert self.booked_revenue() == sum(proposal.totals.price for proposal in proposals)


def test_a_deal_stays_one_consistent_thing(season, enter, monkeypatch):
    clock, seen = [timezone.now()], Counter()
    monkeypatch.setattr(timezone, "now", lambda: clock[0])
    for module in (refitting, replacing):
        monkeypatch.setattr(module, "solve_briefly", first_fit)
    limits = settings(
        max_examples=int(os.environ.get("HISTORIES", 6)),
        stateful_step_count=30,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],  # shrinking a history would take many minutes
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(lambda: Season(season, enter, clock, seen), settings=limits)
    assert {"approve", "edit", "option", "decide", "show"} <= set(seen)
