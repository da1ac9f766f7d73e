"""The ratings history, and the forecasts and backtests that are made from it."""
