"""What can be wrong with a run."""

from tests.soak.oracle import must_be_served

UNSERVED = "unserved"


class Fault(Exception):
    """The ``kind`` is a hang, a wrong byte, an unserved phone or a failed audit."""

    def __init__(self, kind, detail):
        super().__init__(f"{kind}: {detail}")
        self.kind = kind


def check_served(case, finished):
    if unserved := must_be_served(case) - finished:
        raise Fault(UNSERVED, f"devices {sorted(unserved)}")
