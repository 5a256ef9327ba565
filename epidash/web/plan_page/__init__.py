"""The Plan tab: its state, its layout, the editor of its measures, and its results."""
