"""The series of all regions of a file side by side, with their total and their weeks."""
