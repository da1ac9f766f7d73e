"""Work that takes too long for a page, such as an import or a forecast, and its progress."""
