"""Editors of measures and of vaccination campaigns, for any tab.

They take a list of the tab's state, and know nothing of the model or the data behind it.
"""
