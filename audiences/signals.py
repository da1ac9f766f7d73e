from django.dispatch import Signal

# Sent inside the transaction that adds, changes or removes ratings. Arguments: `first` and `last`, the dates
# between which they lie, and `user`.
ratings_changed = Signal()
