"""Planning, running and resuming a job. Nothing here knows radiation."""
