"""Short ways to write cases small enough to check by hand."""

from engine.case import Break, Case, Estimate, Place, Rates, Request, Spot

# Each rate is different, so a cost shows which one was used.
RATES = Rates(audience_short=2, audience_over=1, week_short=100, week_over=70, show_short=300, show_over=200)


def place(show="News", week=1, day=1, number=1):
    return Place(show, week, day, number)


def slot(show="News", week=1, day=1, number=1, *, seconds=60, mean=1000, sd=100, **terms):
    terms.setdefault("audience", {"adults": Estimate(mean, sd)})
    return Break(place=Place(show, week, day, number), seconds=seconds, **terms)


def order(name="Cola", ads=None, **terms):
    return Request(id=name, demographic="adults", ads={30: 2} if ads is None else ads, **terms)


def spot(show="News", week=1, day=1, number=1, *, of="Cola", seconds=30, make_good=False):
    return Spot(of, Place(show, week, day, number), seconds, make_good)


def case_of(breaks, *requests, penalties=RATES, **terms):
    return Case(penalties=penalties, breaks=tuple(breaks), requests=requests, **terms)
