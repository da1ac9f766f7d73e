from jobs.running import JobError


class AudienceError(JobError):
    """A refusal. The message is for the user."""
