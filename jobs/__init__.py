"""All slow work, from a quote to a run. docs/jobs.md describes the life of a job."""
