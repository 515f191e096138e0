"""The chance that what the bearer has sent of a generation will turn out to be too little."""

import math
from collections.abc import Mapping

from ncmi_ns3.protocol.feedback.ledger import Ledger

# Sending ahead to those that hardly ever hear the bearer would never end.
_HOPELESS = 0.9


def shortfall(ledger: Ledger, losses: Mapping[int, float]) -> float:
    """For devices that can share what they get, each with the share of the bearer's packets that it loses."""
    lacked, unreported_loss, latest_ns = (1 << ledger.size) - 1 & ~ledger.dropped, 1.0, -1
    for device, loss in losses.items():
        if report := ledger.reported(device):
            lacked &= report[0]
            latest_ns = max(latest_ns, report[1])
        else:
            unreported_loss *= loss
    shared_loss = math.prod(losses.values())
    if not lacked or shared_loss > _HOPELESS:
        return 0.0
    arriving = _binomial(ledger.repairs_since(latest_ns), 1 - shared_loss)
    chance, too_few = 0.0, 0.0
    for deficit, likelihood in enumerate(_binomial(lacked.bit_count(), unreported_loss)):
        chance += likelihood * too_few
        too_few += arriving[deficit] if deficit < len(arriving) else 0
    return chance


def _binomial(trials: int, chance: float) -> list[float]:
    return [math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k) for k in range(trials + 1)]
