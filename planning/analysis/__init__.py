"""Why a plan is as it is: what needs attention, the reason for each miss, and the risk."""
