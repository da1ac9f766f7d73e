"""The request in Figure 1 of Cosgun and Gultas (2016). Its weeks add up to 100.09%, from rounding."""

_WEEKS_BY_PERCENT = {
    0.94: (9, 10, 17, 18),
    1.88: (6, 7, 11, 13, 19, 22, 24, 25, 28, 29, 32, 33, 37, 42, 43, 50),
    2.5: (35,),
    3.75: (5, 8, 12, 14, 16, 23, 27, 30, 31, 34, 38, 39, 44, 45, 47, 51, 52),
}
WEEK_PERCENTS = dict(sorted((week, percent) for percent, weeks in _WEEKS_BY_PERCENT.items() for week in weeks))

SHOW_ADS = {1: 3, 2: 7, 7: 10, 8: 5, 9: 5, 11: 4, 13: 12, 14: 10}
