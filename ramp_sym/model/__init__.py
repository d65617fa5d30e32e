"""From the assumptions to costs, slopes and curvatures. No printed formula is read here."""
