from core.errors import Refusal


class RequestError(Refusal):
    """An action that is refused. The message is for the person who asked for it."""


class StaleEditError(RequestError):
    """Someone else saved the request after this edit began."""


class RepeatedPostError(RequestError):
    """The form that would make this request has made one already."""
