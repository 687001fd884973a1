"""Running the flows: engines, batches, the Prefect server and progress."""
