"""One series' alarms and season, in words that the page and the reports share."""
