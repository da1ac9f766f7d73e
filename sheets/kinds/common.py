"""Fields that several kinds of file have."""

from sheets import columns, dates, timetables
from sheets.cells import Cell
from sheets.demographics import standard_name
from sheets.fields import Field
from sheets.numbers import is_number


def _is_words(cell: Cell) -> bool:
    return not is_number(cell) and not dates.is_date(cell)


SHOW = Field(
    "show",
    "Show",
    columns.names,
    "show name, show title, programme, program, programme name, program name, programme title, program title, "
    "series, series name, series title, telecast, programa, programma, programm, sendung, emission, "
    "title, titre, titel, titulo, titolo, name, description",
    required=True,
    resembles=_is_words,
    heads_columns=lambda header: not is_number(header) or len(header) < 5,
)
DATE = Field(
    "date",
    "Date",
    columns.calendar_dates,
    "air date, original air date, broadcast date, transmission date, tx date, telecast date, date aired, aired, "
    "first aired, original release date, date de diffusion, fecha, datum, data, tarih, timestamp, datetime",
    resembles=lambda cell: dates.is_date(cell) and not dates.is_serial(cell),
    heads_columns=dates.is_date,
)
DEMOGRAPHIC = Field(
    "demographic",
    "Demographic",
    columns.demographics,
    "demo, demographics, demographic group, demo group, target group, target demo, audience group, age group, "
    "doelgroep, zielgruppe, cible, target, audience",
    heads_columns=lambda header: standard_name(header) is not None,
)
TIME = Field(
    "time",
    "Time",
    columns.each(dates.read_time),
    "start time, start, starts, air time, time slot, hora, heure, tijd, uhrzeit, ora, saat",
)
BREAK = Field("break", "Break", columns.whole_numbers(1, 999), "break number, break no, break #, pod, pod number")
DAYS = Field(
    "days",
    "Days",
    columns.each(timetables.days_text),
    "day, weekday, weekdays, day of week, days of week, dow, air day, air days, jour, jours, dia, dias, tag, dag, gun",
)
WEEKS = Field(
    "weeks",
    "Weeks",
    timetables.weeks,
    "week, wk, week number, week no, week #, weeks on air, week commencing, week starting, week of, w/c, quarter, "
    "semaine, semana, woche, hafta",
    heads_columns=timetables.is_weeks,
)
FIRST_DAY = Field(
    "first_day",
    "First day",
    columns.calendar_dates,
    "start date, first date, from, from date, flight start, valid from",
)
LAST_DAY = Field(
    "last_day", "Last day", columns.calendar_dates, "end date, last date, until, to, to date, flight end, valid until"
)
