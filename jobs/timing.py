"""The intervals and time-outs of jobs. docs/jobs.md states them."""

POLL_SECONDS = 0.25
HEARTBEAT_SECONDS = 1.0
ROUND_SECONDS = 1.0
# Long enough for a busy machine to miss some heartbeats, and short enough for a takeover within a minute.
DEAD_AFTER_SECONDS = 30.0
BROKER_TIMEOUT_SECONDS = 1.0
# Inside the ten seconds after which Docker kills a container.
SHUTDOWN_SECONDS = 6.0
