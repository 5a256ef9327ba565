"""Nowcasts: the final counts of dates whose reports are still arriving.

The stages are `triangle`, `delays`, `level`, `calibration` and `sampling`; `estimate` joins them.
"""
