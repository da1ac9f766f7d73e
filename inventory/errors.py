class InventoryError(Exception):
    """A change that is refused. The message is for the person who asked for it."""
