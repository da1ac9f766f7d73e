"""The most that one request can say. docs/limits.md states these."""

from engine.model.limits import MOST_ADS_OF_A_REQUEST

MOST_ADS = MOST_ADS_OF_A_REQUEST
MOST_SECONDS = 3600
MOST_AMOUNT = 1e13  # a budget or a target
LENGTH_ROWS = 6  # in the form
MOST_COMPETITORS = 200
LONGEST_COMMENTS = 10_000
