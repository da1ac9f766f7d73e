"""The demo's clients and what each asks for. Every name is invented."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from inventory.models import Daypart


def _weeks(first: int, last: int) -> tuple[int, ...]:
    return tuple(range(first, last + 1))


YEAR = _weeks(1, 52)
HOLIDAYS = _weeks(5, 15)
FIRST_HALF = _weeks(1, 26)
NEW_YEAR = _weeks(16, 32)
SPRING_ON = _weeks(24, 52)
SUMMER = _weeks(34, 52)
PULSED = tuple(week for week in YEAR if (week - 1) % 6 < 4)
WITH_FIFTEENS = {30: 60, 15: 40}
WITH_SIXTIES = {30: 80, 60: 20}
PRIME = (Daypart.PRIME,)


class Deal(NamedTuple):
    """`ambition` scales the target: at 1, a typical spread of these ads would just meet it."""

    client: str
    product: str
    category: str
    demographic: str
    ads: int
    weeks: Sequence[int] = YEAR
    service_level: int = 95
    ambition: float = 1.0
    lengths: Mapping[int, int] = {30: 100}
    pacing: Literal["ads", "audience", "spend", "free"] = "ads"
    show_percents: Mapping[str, int] = {}
    barred: Sequence[str] = ()
    dayparts: Sequence[Daypart] = ()
    max_per_airing: int | None = None
    competitors: Sequence[str] = ()
    has_options: bool = False
    guaranteed: bool = True
    comments: str = ""


# fmt: off
DEALS = (
    Deal("Alderwick Motors", "Tern EV launch", "Cars", "A25-54", 260, lengths=WITH_SIXTIES, has_options=True,
         show_percents={"Precinct Nine": 15, "Sunday Kickoff": 10}, comments="Wants the 60s in the launch weeks."),
    Deal("Brackwater Trucks", "Ridgeback pickup", "Cars", "M18-34", 208, FIRST_HALF, 90,
         show_percents={"Sunday Kickoff": 40}),
    Deal("Corvane", "Year-end event", "Cars", "A25-54", 110, HOLIDAYS),
    Deal("Fizzwell", "Zero Lime", "Soft drinks", "A18-49", 360, PULSED, lengths=WITH_FIFTEENS, has_options=True,
         show_percents={"Center Stage Live": 10}, competitors=["Voltberry"]),
    Deal("Old Quarry Soda", "Root beer", "Soft drinks", "A18-49", 190, SUMMER, 90, pacing="free"),
    Deal("Voltberry", "Energy drink", "Energy drinks", "M18-34", 208, service_level=80,
         dayparts=(Daypart.PRIME, Daypart.LATE, Daypart.SPORTS), barred=["Wild Meridian"]),
    Deal("Pennyharbor Bank", "Everyday checking", "Banks", "A25-54", 260, service_level=99, barred=["Cold Ledger"],
         max_per_airing=1, comments="Nothing next to stories of financial crime."),
    Deal("Larkstone Credit", "Cash-back card", "Banks", "A25-54", 208, pacing="spend", competitors=["Tapfare"]),
    Deal("Tapfare", "Pay by phone", "Payments", "A18-49", 156, FIRST_HALF, 90),
    Deal("Oakhollow Mutual", "Home and auto", "Insurance", "A25-54", 312, has_options=True,
         show_percents={"The Evening Report": 20}),
    Deal("Brightmoor Life", "Term life", "Insurance", "A25-54", 156, service_level=99, barred=["Ward Eleven"]),
    Deal("Quillnet", "5G family plan", "Telecoms", "A18-49", 364, ambition=1.06, lengths=WITH_FIFTEENS,
         show_percents={"The Tollivers": 10, "Center Stage Live": 10}, has_options=True),
    Deal("Skylark Fiber", "Gigabit at home", "Telecoms", "A25-54", 174, SPRING_ON, pacing="audience"),
    Deal("Griddle & Bun", "Value menu", "Restaurants", "A18-49", 312, lengths=WITH_FIFTEENS,
         show_percents={"Up Too Late": 20}),
    Deal("Nonna Velia", "Family pizza night", "Restaurants", "A18-49", 180, PULSED, 90, max_per_airing=2),
    Deal("Marlowe & Finch", "Holiday gifts", "Department stores", "W25-54", 132, HOLIDAYS, ambition=1.04,
         dayparts=PRIME, show_percents={"Harbor Lights": 15, "Crown & Copper": 10}),
    Deal("Thriftwood", "Back to school", "Department stores", "W25-54", 120, _weeks(45, 52), 90),
    Deal("Greenbarrow Markets", "Fresh every day", "Grocers", "W25-54", 260, show_percents={"The Long Table": 15}),
    Deal("Hearthmill", "Morning oats", "Cereals", "W25-54", 208, show_percents={"First Light": 35}),
    Deal("Crunchabout", "Kettle chips", "Snacks", "A18-49", 216, PULSED, 90, lengths={15: 100}),
    Deal("Velloria", "Night serum", "Cosmetics", "W25-54", 208, dayparts=PRIME, max_per_airing=1, has_options=True,
         show_percents={"Ward Eleven": 15, "Harbor Lights": 10}),
    Deal("Maison Aubrelle", "Eau de Minuit", "Cosmetics", "W25-54", 66, HOLIDAYS, dayparts=PRIME, ambition=1.45,
         max_per_airing=1, comments="The agency knows that the target is a stretch for this many ads."),
    Deal("Sudsley", "Laundry pods", "Household", "W25-54", 260, lengths=WITH_FIFTEENS, pacing="free"),
    Deal("Brisk & Bright", "Surface spray", "Household", "W25-54", 170, NEW_YEAR, 90),
    Deal("Calmara", "Allergy relief", "Medicines", "A25-54", 168, _weeks(26, 39), lengths=WITH_SIXTIES),
    Deal("Norrow Health", "Cold and flu", "Medicines", "A25-54", 144, _weeks(8, 25), 99),
    Deal("Farthing Air", "Summer routes", "Travel", "A25-54", 170, NEW_YEAR, pacing="audience",
         show_percents={"Wild Meridian": 10}, competitors=["Bluewake Cruises"]),
    Deal("Bluewake Cruises", "Island escapes", "Cruises", "A25-54", 136, NEW_YEAR, barred=["Saltmarsh"]),
    Deal("Innsworth Hotels", "Weekend stays", "Travel", "A25-54", 145, SPRING_ON, 90),
    Deal("Pixelforge", "Starfall IV", "Games", "M18-34", 88, HOLIDAYS, 80, show_percents={"Up Too Late": 25},
         ambition=1.7, comments="Wants the biggest young audiences around the release."),
    Deal("Lanternfish Pictures", "Summer slate", "Films", "A18-49", 190, SUMMER, 90, lengths={30: 50, 15: 30, 60: 20}),
    Deal("Streamlark", "Originals", "Streaming", "A18-49", 208, pacing="spend", dayparts=PRIME),
    Deal("Orbello", "Fold phone", "Electronics", "A18-49", 156, FIRST_HALF, ambition=1.05, has_options=True),
    Deal("Hammerlane", "Spring projects", "Home improvement", "A25-54", 203, SPRING_ON),
    Deal("Drowsewell", "Mattress sale", "Furniture", "A25-54", 216, PULSED, guaranteed=False, pacing="free",
         comments="Direct response: buys on price, with no guarantee."),
    Deal("Wagmore", "Grain-free dog food", "Pet food", "W25-54", 208, show_percents={"Wild Meridian": 15}),
    Deal("Stridewell", "Marathon range", "Sportswear", "M18-34", 145, SPRING_ON, 90),
    Deal("Ledgerleaf", "Tax filing", "Software", "A25-54", 140, _weeks(18, 31), 99),
    Deal("Emberroast", "Cold brew", "Coffee", "A18-49", 174, SPRING_ON, show_percents={"First Light": 25}),
    Deal("Fizzwell", "Sparkling water", "Soft drinks", "W25-54", 114, SUMMER, 90, lengths=WITH_FIFTEENS),
)
DRAFTS = (
    Deal("Nonna Velia", "Game-day delivery", "Restaurants", "M18-34", 60, _weeks(1, 20), 90,
         comments="Waiting for the agency to confirm the budget."),
    Deal("Orbello", "Earbuds", "Electronics", "A18-49", 76, SUMMER),
)
WITHDRAWN = Deal("Corvane", "Convertible", "Cars", "A25-54", 57, SUMMER, comments="The launch has slipped a year.")
SENT_BACK = Deal("Alderwick Motors", "Service plans", "Cars", "A25-54", 44, HOLIDAYS, dayparts=PRIME, ambition=1.5)
# fmt: on

AGENCIES = ("Northgate Media", "Tallow & Reed", "Meridian Row", "Kestrel Buying", "Open Field Partners")
