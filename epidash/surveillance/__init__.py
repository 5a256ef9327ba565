"""Alarms, seasons and an overview for the regions of a file."""
