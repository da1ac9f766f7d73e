"""A programme schedule. A file adds to the season's and corrects it, and removes only what it is asked to."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import time
from itertools import count
from typing import Any

from core.errors import Refusal
from engine.support.wording import counted
from imports.comparing.comparison import Comparison, Effect, Target
from imports.comparing.names import find_daypart, show_names
from imports.comparing.periods import Calendar
from imports.comparing.slots import SAME_SLOT_MINUTES, Slots, minutes_after, qualified
from imports.comparing.work_limit import WorkLimit
from imports.kinds.figures import scope_words
from inventory.aired import aired_flag
from inventory.limits import check_season_size
from inventory.models import Break, Daypart, Season, Show
from inventory.timetable import Position, set_timetable
from sheets.cells import name_key
from sheets.errors import SheetError, quoted
from sheets.fields import RecordFault
from sheets.reading import Reading
from sheets.weekdays import read_days

LONGEST_AIRING_MINUTES = 240

# For a new show whose row names no daypart: the first of these that has begun by its start.
_DAYPART_STARTS = (
    (time(23), Daypart.LATE),
    (time(20), Daypart.PRIME),
    (time(19), Daypart.ACCESS),
    (time(16, 30), Daypart.EARLY_FRINGE),
    (time(10), Daypart.DAYTIME),
    (time(5), Daypart.MORNING),
    (time(2), Daypart.OVERNIGHT),
    (time(0), Daypart.LATE),
)


@dataclass
class _Listing:
    """One show: what is stored of it, and what the file says."""

    show: Show
    stored: dict[Position, int]
    start: time | None = None  # None while the file's first row for the show may still set it
    listed: dict[Position, int] = field(default_factory=dict)
    rows: dict[Position, int] = field(default_factory=dict)
    dropped: set[Position] = field(default_factory=set)
    is_changed: bool = False


def _daypart_at(start: time) -> Daypart:
    return next(daypart for begins, daypart in _DAYPART_STARTS if start >= begins)


def stored_seconds(season: Season) -> tuple[dict[int, dict[Position, int]], set[tuple[int, Position]]]:
    """Each show's breaks by its id, and those that have aired."""
    seconds: dict[int, dict[Position, int]] = defaultdict(dict)
    aired = set()
    breaks = Break.objects.filter(airing__show__season=season)
    for show, week, day, number, length, has_aired in breaks.values_list(
        "airing__show", "airing__week", "airing__day", "number", "seconds", aired_flag()
    ):
        seconds[show][week, day, number] = length
        if has_aired:
            aired.add((show, (week, day, number)))
    return seconds, aired


def compare_schedule(reading: Reading, target: Target) -> Comparison:
    return _Schedule(reading, target).compare()


class _Schedule:
    def __init__(self, reading: Reading, target: Target) -> None:
        self.reading, self.target = reading, target
        self.comparison = Comparison(reading, self.save)
        self.calendar, self.shows = Calendar(target.season), show_names(target.season)
        self.slots = Slots(self.shows)
        self.stored, self.aired = stored_seconds(target.season)
        self.listings: dict[str, _Listing] = {}  # by the show's name
        self.by_title: dict[str, list[_Listing]] = {}
        self.assumed: dict[str, None] = {}
        self.records: dict[str, list[Mapping[str, Any]]] = defaultdict(list)  # by title
        self.work = WorkLimit()
        self.season_breaks, self.season_shows = sum(map(len, self.stored.values())), len(self.shows.exact)
        given = {name for name, values in reading.values.items() if any(value is not None for value in values)}
        self.rows_are_breaks = {"date", "seconds"} <= given and not given & {"break", "breaks"}

    def compare(self) -> Comparison:
        comparison = self.comparison
        records = self._with_titles()
        for _, record in records:
            self.records[name_key(record["show"])].append(record)
        for row, record in records:
            try:
                comparison.counts[self._compare_row(row, record)] += 1
            except RecordFault as fault:
                comparison.refuse(row, record[fault.field], fault)
        listings = [listing for listing in self.listings.values() if listing.listed]
        for listing in listings:
            self._drop_unlisted(listing)
        if self.rows_are_breaks:
            comparison.notices.append("The file numbers no breaks, so each row was read as its airing's next break.")
        comparison.notices += self.assumed
        if added := sum(len(listing.listed.keys() - listing.stored.keys()) for listing in listings):
            new = sum(not listing.show.pk for listing in listings)
            comparison.notices.append(f"The season gains {counted(new, 'show')} and {counted(added, 'break')}.")
        return comparison

    def _with_titles(self) -> list[tuple[int, dict[str, Any]]]:
        """The records, with the channel added to each title that is on several."""
        records, channels = list(self.reading.records()), defaultdict(set)
        for _, record in records:
            channels[record["show"]].add(record["channel"])
        for _, record in records:
            if record["channel"] and len(channels[record["show"]] - {None}) > 1:
                record["show"] = qualified(record["show"], record["channel"])
                self.assumed["A title on several channels is a show on each, with the channel in its name."] = None
            else:
                record["show"] = self.slots.title(record)
        if len(named := set().union(*channels.values()) - {None}) > 1:
            self.assumed[f"The shows of all {len(named)} channels go into this season."] = None
        return records

    def _compare_row(self, row: int, record: Mapping[str, Any]) -> Effect:
        airings = self.calendar.airings(self.calendar.period(record))
        if not airings:
            raise RecordFault("days", "does not come up in the row's weeks and dates")
        daypart = find_daypart(record["daypart"], "daypart") if record["daypart"] else None
        listing, positions = self._listing_for(record, airings)
        show, stored = listing.show, listing.stored
        seconds = {
            position: stored.get(position, show.break_seconds) if record["seconds"] is None else record["seconds"]
            for position in positions
        }
        resized = [position for position in positions if stored.get(position, seconds[position]) != seconds[position]]
        cut = self._beyond_count(listing, airings, record)
        for name, touched in (("seconds", resized), ("breaks", cut)):
            if past := [position for position in touched if (show.pk, position) in self.aired]:
                raise RecordFault(name, f"would change {scope_words(past[0])}, which has aired")

        new = sum(position not in stored for position in positions)
        self._grow(row, breaks=new - len(cut), is_new_show=not show.pk and not listing.listed)
        retimed = not listing.listed and self._describe(row, listing, listing.start or record["time"], daypart)
        self._note_assumptions(listing, record, daypart)
        if resized:
            first = resized[0]
            self.comparison.show_change(
                row, f"{show}, {scope_words(first)}", f"{stored[first]} s", f"{seconds[first]} s"
            )
        elif cut:
            self.comparison.show_change(
                row, f"{show}, breaks", str(max(each[2] for each in cut)), str(record["breaks"])
            )
        listing.listed |= seconds
        listing.rows |= dict.fromkeys(positions, row)
        listing.dropped.update(cut)
        effect: Effect = (
            "added" if new == len(positions) else "changed" if new or resized or cut or retimed else "unchanged"
        )
        if new and effect == "changed":
            self.comparison.show_change(
                row, f"{show}, breaks in all", f"{len(positions) - new:,}", f"{len(positions):,}"
            )
        listing.is_changed |= effect != "unchanged"
        return effect

    def _grow(self, row: int, *, breaks: int, is_new_show: bool) -> None:
        """Past a limit the whole file is refused, since every later row would be too."""
        self.season_breaks += breaks
        self.season_shows += is_new_show
        try:
            if breaks > 0:
                check_season_size(breaks=self.season_breaks)
            if is_new_show:
                check_season_size(shows=self.season_shows)
        except Refusal as error:
            raise SheetError(f"Row {row:,} is one too many. {error}") from None

    def _listing_for(
        self, record: Mapping[str, Any], airings: list[tuple[int, int]]
    ) -> tuple[_Listing, list[Position]]:
        """A show airs once a day, at one time. So a title's other airings are shows of their own, named by time."""
        title, start = record["show"], record["time"]
        own = self._listings_of(title)
        for listing in self._in_slot(own, record, airings):
            positions = self._positions(listing, record, airings)
            self.work.add(len(positions))
            clash = next((position for position in positions if position in listing.listed), None)
            if clash is None:
                return listing, positions
            if start and start == listing.start:
                raise RecordFault(
                    "show", f"already has {scope_words(clash)} at that time, in row {listing.rows[clash]}"
                )
        if len(own) >= 48:
            raise RecordFault("show", "has more than 48 start times")
        listing = self._listing(qualified(title, start or len(own) + 1), start)
        positions = self._positions(listing, record, airings)
        if clash := next((position for position in positions if position in listing.listed), None):
            raise RecordFault("show", f"already has {scope_words(clash)} at that time, in row {listing.rows[clash]}")
        own.append(listing)
        self.assumed[
            f"{quoted(title)} airs at more than one time, so {quoted(listing.show.name)} is a show of its own, "
            "with its own price and audience."
        ] = None
        return listing, positions

    def _listings_of(self, title: str) -> list[_Listing]:
        """The title's own show, then those of its other times that the file does not name in full."""
        if (key := name_key(title)) not in self.by_title:
            show = self.shows.get(title)
            keeps_time = show and show.pk and self._keeps_time(show, self.records[key])
            others = [each for each in self.slots.named_by_time(title) if name_key(each.name) not in self.records]
            self.by_title[key] = [
                self._listing(title, show.start_time if show and keeps_time else None),
                *(self._listing(each.name, each.start_time) for each in others),
            ]
        return self.by_title[key]

    def _keeps_time(self, show: Show, records: list[Mapping[str, Any]]) -> bool:
        """A stored show moves only if the file lists or replaces its days, and has no row at its time."""
        if any(record["time"] == show.start_time for record in records):
            return True
        listed = {
            day
            for each in records
            for day in (read_days(each["days"]) if each["days"] else [each["date"].isoweekday()])
        }
        return not self.target.remove_missing and listed.isdisjoint(show.days)

    def _in_slot(
        self, own: list[_Listing], record: Mapping[str, Any], airings: list[tuple[int, int]]
    ) -> list[_Listing]:
        """The listings that the row's time fits, the best first."""
        if not (start := record["time"]):
            return own
        leeway = SAME_SLOT_MINUTES if record["date"] else 0
        is_break = record["break"] or self.rows_are_breaks
        distances = []
        for listing in own:
            after = minutes_after(listing.start, start) if listing.start else 1440
            # A break's row may give the break's own time, which is later than the show's.
            is_later_break = is_break and (after <= 30 or (*airings[0], 1) in listing.listed)
            if not listing.start or -leeway <= after <= (LONGEST_AIRING_MINUTES if is_later_break else leeway):
                distances.append((abs(after), listing))
        return [listing for _, listing in sorted(distances, key=lambda pair: pair[0])]

    def _listing(self, name: str, start: time | None) -> _Listing:
        show = self.shows.get(name) or self.shows.add(Show(season=self.target.season, name=name))
        return self.listings.setdefault(show.name, _Listing(show, self.stored.get(show.pk, {}), start))

    def _positions(
        self, listing: _Listing, record: Mapping[str, Any], airings: list[tuple[int, int]]
    ) -> list[Position]:
        if record["break"]:
            return [(week, day, record["break"]) for week, day in airings]
        if self.rows_are_breaks:
            return [next(at for n in count(1) if (at := (*airing, n)) not in listing.listed) for airing in airings]
        numbers = range(1, (record["breaks"] or listing.show.breaks_per_airing) + 1)
        return [(week, day, number) for week, day in airings for number in numbers]

    def _beyond_count(
        self, listing: _Listing, airings: list[tuple[int, int]], record: Mapping[str, Any]
    ) -> list[Position]:
        """The stored breaks that the row rules out by saying how many its airings have."""
        numbers = range(record["breaks"] + 1, listing.show.breaks_per_airing + 1) if record["breaks"] else ()
        return [(*airing, number) for airing in airings for number in numbers if (*airing, number) in listing.stored]

    def _describe(self, row: int, listing: _Listing, start: time | None, daypart: Daypart | None) -> bool:
        """A show's first row gives its time and daypart. Says whether that changes a stored show."""
        show = listing.show
        before = f"{show.start_time:%H:%M}, {show.get_daypart_display()}"
        if not show.pk and not daypart:
            daypart = _daypart_at(start or show.start_time)
            self.assumed["New shows that have no daypart get the one of their start time."] = None
        elif start and not daypart and show.daypart == _daypart_at(show.start_time):  # it follows a show that moves
            daypart = _daypart_at(start)
        if not show.pk and not start:
            self.assumed[f"New shows that have no time start at {show.start_time:%H:%M}."] = None
        show.start_time, show.daypart = start or show.start_time, daypart or show.daypart
        listing.start = show.start_time
        after = f"{show.start_time:%H:%M}, {show.get_daypart_display()}"
        if show.pk and before != after:
            self.comparison.show_change(row, show.name, before, after)
        return before != after

    def _note_assumptions(self, listing: _Listing, record: Mapping[str, Any], daypart: Daypart | None) -> None:
        show = listing.show
        if daypart and daypart != show.daypart:
            self.assumed[f"{quoted(show.name)} has several dayparts in the file, and gets that of its first row."] = (
                None
            )
        if not any(record[name] for name in ("weeks", "date", "first_day", "last_day")):
            self.assumed["Rows that name no weeks or dates air all season."] = None
        if not show.pk and not (record["breaks"] or record["break"] or self.rows_are_breaks):
            self.assumed[f"New shows that have no number of breaks get {show.breaks_per_airing} in each airing."] = None
        if not show.pk and record["seconds"] is None:
            self.assumed[f"New shows that have no break length get {show.break_seconds} seconds."] = None

    def _drop_unlisted(self, listing: _Listing) -> None:
        unlisted = listing.stored.keys() - listing.listed.keys() - listing.dropped
        unlisted = {position for position in unlisted if (listing.show.pk, position) not in self.aired}
        self.comparison.unlisted += len(unlisted)
        # A row that could not be read may be the one that lists them.
        if self.target.remove_missing and not self.reading.errors and not self.comparison.faults:
            listing.dropped |= unlisted
        listing.dropped -= listing.listed.keys()
        listing.is_changed |= bool(listing.dropped)
        self.comparison.removed += len(listing.dropped)

    def save(self) -> None:
        changed = [listing for listing in self.listings.values() if listing.is_changed]
        for done, listing in enumerate(changed):
            self.target.report("Making the breaks", 0.5 + 0.5 * done / len(changed))
            kept = {position: length for position, length in listing.stored.items() if position not in listing.dropped}
            set_timetable(listing.show, kept | listing.listed, user=self.target.user)
