"""Warnings on credit terms that can be solved for, but are likely not what was meant."""

import warnings
from collections.abc import Sequence

from ramp_sym.errors import InputWarning, shorten
from ramp_sym.paper.offers import Offer

DAYS_IN_A_YEAR = 365
_CYCLES = 10  # no supplier waits for so many
_WEEK = 7
_LARGE_DISCOUNT, _FAR_APART = 0.25, 100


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


def warn_of_missing_prices(offers: Sequence[Offer], price: float) -> None:
    """Terms that were all typed with no price are meant for the scenario's."""
    lacking = [offer for offer in offers if "Cp" not in offer.terms]
    if lacking and (len(lacking) < len(offers) or lacking[0].source):
        first = lacking[0]
        subject = (
            f"{first.source} has no column Cp" if first.source else f"{first.name!r} has no price"
        )
        message = f"{subject}, so the scenario's price is taken, Cp = {price:g}"
        warnings.warn(message, InputWarning, stacklevel=3)


def warn_of_unlikely_terms(offers: Sequence[Offer]) -> None:
    """Each would win or lose by far, and is more likely a slip."""
    messages = [
        f"{shorten(offer.name)!r} has a discount of {offer.terms['r']:.0%}; is a % missing?"
        for offer in offers
        if offer.source and _LARGE_DISCOUNT <= offer.terms["r"] < 1
    ]
    prices = sorted(offer.terms["Cp"] for offer in offers if "Cp" in offer.terms)
    if prices and prices[-1] > _FAR_APART * prices[0] >= 0:
        messages.append(
            f"the prices run from {prices[0]:g} to {prices[-1]:g}; are they in one unit?"
        )
    for message in messages[:1] + messages[1:][-1:]:
        warnings.warn(message, InputWarning, stacklevel=3)
