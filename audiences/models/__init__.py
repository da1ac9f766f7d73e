from audiences.models.forecasts import Backtest, Forecast, HistoryChange, ShowForecast, ShowMatch
from audiences.models.history import Rating, RatingSeries

__all__ = ["Backtest", "Forecast", "HistoryChange", "Rating", "RatingSeries", "ShowForecast", "ShowMatch"]
