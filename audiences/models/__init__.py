from audiences.models.history import Rating, RatingSeries

__all__ = ["Rating", "RatingSeries"]
