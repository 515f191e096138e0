"""How the settings bear on the two schemes that operators deploy."""

from ncmi_ns3.errors import InputError
from ncmi_ns3.protocol.operator.plan import Plan
from ncmi_ns3.scenario.sections import Cellular, Fec, Repair, Tables, Uplink
from ncmi_ns3.schemes import Scheme, find_scheme
from ncmi_ns3.schemes.deployed import Deployed, Unicast


def plan_of(scheme: type[Scheme], fec: Fec) -> Plan | None:
    if not issubclass(scheme, Deployed):
        return None
    return Plan(None, fetching=True) if scheme is Unicast else Plan(fec.overhead, fec.unicast_repair)


def needs_uplink(scheme: type[Scheme], fec: Fec, repair: Repair) -> bool:
    plan = plan_of(scheme, fec)
    return plan.fetching if plan else repair.coordination == "feedback"


def needs_downlink(scheme: type[Scheme], fec: Fec) -> bool:
    plan = plan_of(scheme, fec)
    return bool(plan and plan.fetching)


def check_schemes(scenario: Tables) -> None:
    for name in scenario.schemes:
        check_meaning(find_scheme(name), scenario.cellular, scenario.repair)
        check_downlink(find_scheme(name), scenario.fec, scenario.uplink)


def check_downlink(scheme: type[Scheme], fec: Fec, uplink: Uplink) -> None:
    if uplink.model == "delay" and (plan := plan_of(scheme, fec)) and plan.fetching:
        raise InputError(
            f'scheme {scheme.name!r} needs the unicast downlink, which uplink.model = "delay" lacks'
            + " (unless fec.unicast_repair is false)" * (plan.overhead is not None)
        )


def check_meaning(scheme: type[Scheme], cellular: Cellular, repair: Repair) -> None:
    for given, setting in (
        (repair.coordination == "genie", 'repair.coordination = "genie"'),
        (repair.pacing == "slotted", 'repair.pacing = "slotted"'),
        (repair.lossless, "repair.lossless"),
        (cellular.wants is not None, "cellular.wants"),
    ):
        if given and issubclass(scheme, Deployed):
            raise InputError(f"{setting} has no meaning for scheme {scheme.name!r}, which has no stage two")
