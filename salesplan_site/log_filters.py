import logging


class NoTracebackForRefusals(logging.Filter):
    """A 403 or a 400 is the visitor's doing, and one line says enough."""

    def filter(self, record: logging.LogRecord) -> bool:
        if getattr(record, "status_code", 500) < 500:
            record.exc_info = None
        return True
