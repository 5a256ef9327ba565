"""A plan in words, tables and charts, for its tab, its report and the command line."""
