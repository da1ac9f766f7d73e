class Refusal(Exception):
    """An action that is not carried out. The message tells the person who asked for it why."""
