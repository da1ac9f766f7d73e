from django.dispatch import Signal

# Arguments: `season`. Sent by the approving job, in its transaction.
plan_approved = Signal()
