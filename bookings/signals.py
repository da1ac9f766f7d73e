from django.dispatch import Signal

# Arguments: `season`. Sent by the approving job, after its transaction.
plan_approved = Signal()
