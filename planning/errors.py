from core.errors import Refusal


class PlanningError(Refusal):
    """An action that cannot be done, with a message fit for the person who asked."""
