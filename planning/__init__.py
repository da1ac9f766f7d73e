"""From the season to a plan: rates, availability, cases, runs, plans, edits and analysis."""
