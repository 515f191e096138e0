"""Which phones must get the whole content. It reads the case alone, and asks no code of the product.

A phone must be served if it stays, and either the cell can serve it or a neighbour can that must be served.
Each path that a delivery does not use by design is named here, and in the manual's pages on the model.
"""

from tests.soak.cases import AMPLE_DEADLINE_MS

_WITHOUT_WIFI = ("cellular-only", "fec", "unicast")
# With this many, a packet is lost in every blind round less than once in a million times.
_ENOUGH_BLIND_ROUNDS = 30


def must_be_served(case):
    """The numbers of those phones."""
    stayers = case.those(lambda phone: phone.leaves_ms is None)
    served = {number for number in stayers if _gets_all_unasked(case, case.phones[number])}
    if case.drop_late and case.deadline_ms < AMPLE_DEADLINE_MS:
        return served  # any repair may come too late
    served |= {number for number in stayers if _cell_repairs(case, case.phones[number])}
    while more := {b for b in stayers if b not in served and any(_helps(case, a, b) for a in served)}:
        served |= more
    return served


def _gets_all_unasked(case, phone):
    has_broadcast = case.delivery not in ("unicast", "microcast")
    return has_broadcast and phone.bearer_loss == 0 and phone.joins_ms is None


def _cell_repairs(case, phone):
    hears_bearer, can_ask = phone.bearer_loss < 1, phone.uplink_loss < 1
    by_bearer, by_unicast = can_ask and hears_bearer, can_ask and phone.downlink_loss < 1
    match case.delivery:
        case "genie":
            return hears_bearer
        case "feedback":
            # The base station does not know of a latecomer that it has never heard.
            gets_blind_repairs = (
                phone.joins_ms is None and case.repair["blind_rounds"] >= _ENOUGH_BLIND_ROUNDS
            )
            return by_bearer or (hears_bearer and gets_blind_repairs)
        case "on-demand":
            by_downlink = {"bearer": by_bearer, "unicast": by_unicast, "either": by_bearer or by_unicast}
            return by_downlink[case.repair["downlink"]]
        case "fec" | "fec-local":
            return by_unicast and case.fec["unicast_repair"]
        case "unicast" | "microcast":
            return by_unicast


def _helps(case, helper, needy):
    if case.scheme in _WITHOUT_WIFI or case.phones[helper].selfish or not case.links[helper][needy]:
        return False
    if case.delivery == "genie" or case.links[needy][helper]:
        return True
    # Over a one-way link, only a call tells the helper. That is a report which the bearer repeats.
    has_calls = case.delivery == "feedback" or case.repair.get("downlink") == "bearer"
    return has_calls and case.phones[needy].uplink_loss < 1
