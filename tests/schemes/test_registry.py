import pytest

from ncmi_ns3.errors import InputError
from ncmi_ns3.schemes import Scheme, find_scheme, register_scheme, registry, scheme_names
from ncmi_ns3.schemes.batch import Batch
from ncmi_ns3.theory import run_slots
from tests.theory.helpers import install_entry_points


@pytest.fixture(autouse=True)
def _nothing_registered(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})


def test_a_registered_scheme_runs_by_name_and_can_be_replaced():
    register_scheme(type("First", (Scheme,), {"name": "mine"}))
    second = register_scheme(type("Second", (Batch,), {"name": "mine"}))
    assert find_scheme(" Mine ") is second
    assert scheme_names().count("mine") == 1
    assert run_slots([[1], [2]], "mine").slots == 1


@pytest.mark.parametrize(
    ("scheme", "message"),
    [
        (dict, "is not a subclass of Scheme"),
        (type("Mine", (Scheme,), {}), "Mine.name is None"),
        (type("Mine", (Scheme,), {"name": "my/scheme"}), "lower-case letters"),
        (type("Mine", (Batch,), {}), "'batch', which is a built-in scheme"),
    ],
)
def test_what_cannot_be_registered(scheme, message):
    with pytest.raises(InputError, match=message):
        register_scheme(scheme)


def test_entry_points(tmp_path, monkeypatch):
    source = "from ncmi_ns3.schemes.batch import Batch\nclass Lab(Batch):\n    name = 'lab'\n"
    install_entry_points(tmp_path, monkeypatch, "lab_schemes", source, lab="Lab", misnamed="Lab", gone="Gone")

    assert "lab" in scheme_names()
    assert run_slots([[1], [2]], "lab").slots == 1
    with pytest.raises(InputError, match="'misnamed' leads to a class whose name is 'lab'"):
        find_scheme("misnamed")
    with pytest.raises(InputError, match="gone = 'lab_schemes:Gone' cannot be loaded"):
        find_scheme("gone")
