class PlanningError(Exception):
    """An action that cannot be done, with a message fit for the person who asked."""
