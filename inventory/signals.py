"""What the inventory tells the apps above it, which it may not import. Each is sent inside the edit's transaction."""

from django.dispatch import Signal

# Arguments: `breaks`, a queryset of those that are about to be deleted.
breaks_removing = Signal()
# Arguments: `show`, some of whose breaks have new seconds, audiences or prices.
breaks_changed = Signal()
# Arguments: `show`, its `old_name`, and `user`.
show_renamed = Signal()
