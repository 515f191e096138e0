"""A scheme's digest changes with what the scheme does, and with nothing else."""

import sys
import types

import pytest

from ncmi_ns3 import InputError
from ncmi_ns3.campaign.user_schemes import pack_scheme
from ncmi_ns3.schemes import registry

NOTEBOOK = """
import functools
import numpy as np
from ncmi_ns3 import Mix, Scheme, register_scheme

GRID = [1, 2]
WEIGHTS = np.array([1, 2])
NAMES = {"a", "b", "c"}

@functools.cache
def enough(count, spare=0):
    return count > WEIGHTS[0] + spare and "a" in NAMES

@register_scheme
class Mine(Scheme):
    "Waits."
    name = "mine"
    patience = 3

    def cellular(self, group):
        return Mix() if enough(self.patience) else None
"""


@pytest.fixture
def digest(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})

    def of(text):
        monkeypatch.setitem(sys.modules, "notebook", module := types.ModuleType("notebook"))
        exec(text, vars(module))
        return pack_scheme("mine").digest

    return of


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("GRID = [1, 2]", "\n\nGRID = [1, 2, 3]  # grown", False),
        ("Waits.", "Is patient.", False),
        ('{"a", "b", "c"}', '{"c", "b", "a"}', False),
        ("patience = 3", "patience = 4", True),
        ("array([1, 2])", "array([2, 2])", True),
        ("count >", "count >=", True),
        ("spare=0", "spare=1", True),
        ("def cellular", "def local", True),
    ],
)
def test_the_digest_follows_the_code_and_the_values_it_reads(digest, old, new, changes):
    assert old in NOTEBOOK
    assert (digest(NOTEBOOK) != digest(NOTEBOOK.replace(old, new))) == changes


def test_a_scheme_that_cannot_travel_is_named(digest):
    with pytest.raises(InputError, match="scheme 'mine' cannot be sent to the workers"):
        digest(NOTEBOOK.replace("patience = 3", "patience = __import__('threading').Lock()"))
