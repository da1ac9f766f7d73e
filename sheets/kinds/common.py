"""Fields that several kinds of file have."""

from dataclasses import replace

from sheets import columns, dates, times, weekdays, weeks
from sheets.cells import Cell, text_of
from sheets.demographics import standard_name
from sheets.fields import Field
from sheets.numbers import is_number


def _is_words(cell: Cell) -> bool:
    return not is_number(cell) and not dates.is_date(cell)


def _is_demographic(cell: Cell) -> bool:
    """Not "1-13" or "All", which could be anything."""
    text = text_of(cell)
    return text[:1].isalpha() and text.lower() not in ("all", "total") and standard_name(text) is not None


# Headers of columns that tell one audience, price or schedule from another.
PLACES = "market, region, dma, territory, feed, platform"
AUDIENCE_SORTS = "stream, data stream, viewing, viewing type, playback, measure, metric, unit, units, gender, sex, age"
PERIODS = "year, season, month, months, period"

SHOW = Field(
    "show",
    "Show",
    columns.names,
    "show name, show title, programme, program, programme name, program name, programme title, program title, "
    "series, series name, series title, telecast, programa, programma, programm, sendung, emission, "
    "title, titre, titel, titulo, titolo, name, description",
    required=True,
    resembles=_is_words,
    modifiers="tv full short long original main local english of the du de del van",
    heads_columns=lambda header: not is_number(header) or len(header) < 5,
)
DATE = Field(
    "date",
    "Date",
    columns.calendar_dates,
    "air date, original air date, broadcast date, transmission date, tx date, telecast date, date aired, aired, "
    "first aired, original release date, date de diffusion, fecha, datum, data, tarih, timestamp, datetime",
    resembles=dates.is_written_date,
    modifiers="shown release released airing of us u s uk local start",
    heads_columns=dates.is_date,
)
DEMOGRAPHIC = Field(
    "demographic",
    "Demographic",
    columns.demographics,
    "demo, demographics, demographic group, demo group, target group, target demo, audience group, age group, "
    "doelgroep, zielgruppe, cible, target, audience",
    is_typical=_is_demographic,
    heads_columns=lambda header: standard_name(header) is not None,
)
TIME = Field(
    "time",
    "Time",
    times.times,
    "start time, start, starts, air time, time slot, hora, heure, tijd, uhrzeit, ora, saat, timeslot, slot, tx time",
)
BREAK = Field("break", "Break", columns.whole_numbers(1, 999), "break number, break no, break #, pod, pod number")
DAYS = Field(
    "days",
    "Days",
    weekdays.days,
    "day, weekday, weekdays, day of week, days of week, dow, air day, air days, jour, jours, dia, dias, tag, dag, gun",
)
WEEKS = Field(
    "weeks",
    "Weeks",
    weeks.weeks,
    "week, wk, week number, week no, week #, weeks on air, week commencing, week starting, week of, w/c, quarter, "
    "wks, qtr, week beginning, week start, week ending, week end, w/e, semaine, semana, woche, hafta",
    heads_columns=weeks.is_weeks,
)
FIRST_DAY = Field(
    "first_day",
    "First day",
    columns.calendar_dates,
    "start date, first date, from, from date, flight start, valid from, "
    "effective, effective date, effective from, date from",
)
LAST_DAY = Field(
    "last_day",
    "Last day",
    columns.calendar_dates,
    "end date, last date, until, to, to date, flight end, valid until, "
    "valid to, effective to, date to, expires, expiry date",
)
CHANNEL = Field(
    "channel",
    "Channel",
    columns.names,
    "network, station, channel name, canal, chaine, sender, zender, kanal",
    is_extra=True,
)
# With the channel, it tells apart the shows of one title.
SLOT_TIME = replace(TIME, dispensable=True, is_extra=True)
