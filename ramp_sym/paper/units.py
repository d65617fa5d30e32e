"""Payment dates that seem to be in another unit of time than the cycle."""

import warnings

from ramp_sym.errors import InputWarning

DAYS_IN_A_YEAR = 365
_CYCLES = 10  # no supplier waits for so many
_WEEK = 7


def warn_of_days(latest: float, cycle: float, source: str) -> None:
    """`latest` is the largest M2, and `cycle` is T."""
    if latest >= _WEEK and latest > _CYCLES * cycle > 0:
        message = (
            f"M2 = {latest:g} is {latest / cycle:.0f} times the cycle T = {cycle:g}, so the dates "
            f'may be in days; if so, write "{latest:g}/365", or in a table "{latest:g} days"'
        )
        warnings.warn(": ".join(filter(None, (source, message))), InputWarning, stacklevel=4)


def warn_of_years(cycle: float, days: float) -> None:
    """For terms in days, which are converted as if the unit of time were a year."""
    if days == DAYS_IN_A_YEAR and cycle >= _WEEK:
        message = (
            f"T = {cycle:g} is taken to be in years; for another unit, give its length in --days"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
