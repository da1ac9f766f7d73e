from core.errors import Refusal


class AudienceError(Refusal):
    """A refusal. The message is for the user."""
