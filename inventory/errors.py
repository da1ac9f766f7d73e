from core.errors import Refusal


class InventoryError(Refusal):
    """A change that is refused. The message is for the person who asked for it."""
