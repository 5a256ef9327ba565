"""The Overview tab: its state, its results with the job that makes them, and its layout."""
