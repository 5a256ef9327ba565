"""Age groups as strata: their bands, contacts, risks and measures."""
