"""What requests tell the app above them, which they may not import. Each is sent inside the edit's transaction."""

from django.dispatch import Signal

# Arguments: `request`, whose newest version has just been stored.
version_added = Signal()
