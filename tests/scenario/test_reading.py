import pytest

from ncmi_ns3.scenario import parse_assignments
from ncmi_ns3.scenario.reading import read_table

TEXT = """_[devices]_# it's a "comment
count_=_3_
_
names = [_"a_\\"_b",_'c_#_d',_'''e_'\n_f''',_\"""g_"_h\""",_""_]
"""


@pytest.mark.parametrize(
    ("space", "encoding"),
    [*((space, "utf-8") for space in "\u00a0\u2009\u200b\u202f\u3000\ufeff"), ("\u00a0", "cp1252")],
)
def test_odd_spaces_in_a_file_are_spaces_outside_strings(tmp_path, space, encoding):
    path = tmp_path / "scenario.toml"
    path.write_text(TEXT.replace("_", space), encoding)
    names = [name.replace("_", space) for name in ('a_"_b', "c_#_d", "e_'\n_f", 'g_"_h', "")]
    assert read_table(path) == {"devices": {"count": 3, "names": names}}


@pytest.mark.parametrize("space", "\u00a0\u200b")
def test_odd_spaces_in_assignments(space):
    typed = ["_a_=_3_", "b=[1,_2]", "c=x,_y", 'd="x_y"']
    values = parse_assignments(text.replace("_", space) for text in typed)
    assert values == {"a": 3, "b": [1, 2], "c": "x, y", "d": f"x{space}y"}


def test_a_file_may_really_have_one_in_its_name(tmp_path):
    path = tmp_path / "9.41\u202fAM.png"
    assert parse_assignments([f"content.file={path}"]) == {"content.file": str(tmp_path / "9.41 AM.png")}
    path.touch()
    assert parse_assignments([f"content.file={path}"]) == {"content.file": str(path)}
