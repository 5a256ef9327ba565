"""All regions at a glance, in the words that the Overview tab and the briefing share."""
