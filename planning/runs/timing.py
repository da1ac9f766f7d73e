"""How often runs are looked after, and how long their silence is borne. docs/runs.md states these."""

POLL_SECONDS = 0.5
HEARTBEAT_SECONDS = 3.0
ROUND_SECONDS = 2.0
# Long enough for a busy machine to miss some heartbeats, and short enough for a takeover within a minute.
DEAD_AFTER_SECONDS = 30.0
CHECKPOINT_SECONDS = 5.0
BROKER_PATIENCE_SECONDS = 1.0
# On top of twice the time limit: room to compile the engine and read a large case on a busy machine.
OVERRUN_SECONDS = 300.0
# Inside the ten seconds after which Docker kills a container.
SHUTDOWN_SECONDS = 8.0
