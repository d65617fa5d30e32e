"""Suppliers' offers, ranked by the cost of the best policy under each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ramp_sym.errors import InputError, shorten
from ramp_sym.numeric.batch import Batch
from ramp_sym.numeric.results import Table, with_notes
from ramp_sym.paper.cautions import warn_of_days, warn_of_missing_prices, warn_of_unlikely_terms
from ramp_sym.paper.offers import TERMS, Offer
from ramp_sym.paper.scenario import Scenario
from ramp_sym.paper.solver import batch_of
from ramp_sym.paper.sweep import ScenarioSweeper
from ramp_sym.progress import silent


def _break_even_discounts(batch: Batch, terms: Mapping[str, Any]) -> Any:
    """The r from which paying at M1 wins. It is unique, as r lowers that cost and not the other."""
    low, high = np.zeros(len(terms["r"])), np.ones(len(terms["r"]))
    for _ in range(44):
        middle = (low + high) / 2
        early = batch("solve", **{**terms, "r": middle}).pay == 1
        low, high = np.where(early, low, middle), np.where(early, middle, high)
    return np.where((high < 1) & (terms["M1"] < terms["M2"]), high, np.nan)


def rank_offers(scenario: Scenario, offers: Sequence[Offer]) -> Table:
    """The `offers`, cheapest first, for the buyer whose costs and demand `scenario` holds."""
    if not offers:
        raise InputError('no offers to compare: give a CSV file, or terms such as "2/10 net 30"')
    if missing := [name for name in ("Ie", "Ic") if name in scenario.left_out]:
        cause = f"offers of credit cannot be compared without {' and '.join(missing)}"
        raise InputError(cause, source=scenario.source)
    terms = {n: np.array([o.terms.get(n, scenario.parameters[n]) for o in offers]) for n in TERMS}
    warn_of_missing_prices(offers, scenario.parameters["Cp"])
    warn_of_unlikely_terms(offers)
    if listed := [offer for offer in offers if offer.source]:
        latest = max(offer.terms["M2"] for offer in listed)
        warn_of_days(latest, scenario.parameters["T"], listed[0].source)
    results = ScenarioSweeper(scenario).solve(terms, silent).columns
    for offer, problem in zip(offers, results.pop("problem"), strict=True):
        if problem:
            raise InputError(problem, source=offer.source, place=f"offer {shorten(offer.name)!r}")
    results["break_even_r"] = _break_even_discounts(batch_of(scenario), terms)
    titles = dict.fromkeys(title for offer in offers for title in offer.notes)
    notes = {title: np.array([o.notes.get(title, "") for o in offers], object) for title in titles}
    columns = {"name": np.array([offer.name for offer in offers], object), **terms, **results}
    order = np.argsort(results["total_cost"], kind="stable")
    columns = {
        k: v[order] for k, v in (columns | with_notes(notes, {"rank": 0, **columns})).items()
    }
    ranks = {"rank": np.arange(1, len(offers) + 1)}
    return Table(ranks | columns, headings=ScenarioSweeper.headings)
