"""The seasonal member: a regression over all regions and past seasons, week by week."""
