import json
import re

import pytest

from ncmi_analysis import TraceError, load_sweep
from ncmi_analysis.csvfile import read_csv
from ncmi_analysis.run import SUMMARY

KINDS = {"scheme": "string", "completed": "boolean", "bytes": "Int64", "total_ms": "float64"}
HEADER = "scheme;completed;bytes;total_ms\n"
COMMAS = HEADER.replace(";", ",")


def read(tmp_path, text):
    path = tmp_path / "summary.csv"
    path.write_bytes(text.encode())
    return read_csv(path, KINDS, required=["scheme"])


@pytest.mark.parametrize(
    "text",
    [
        COMMAS + "a,true,1024,1234.5\nb,false,7,1.125\n",
        COMMAS + 'a,true,1024,"1234,5"\nb,false,7,"1,125"\n',
        COMMAS + 'a,true,"1,024","1,234.5"\nb,false,7,1.125\n',
        HEADER + "a;true;1024;1234.5\nb;false;7;1.125\n",
        HEADER + "a;WAHR;1.024;1.234,5\nb;FALSCH;7,00;1,125\n;;;\n",
        HEADER + "a;VRAI;1\u202f024;1\u00a0234,5\nb;FAUX;7;1,125E+00\n",
        "\ufeffsep=;\r\n" + HEADER + "a;TRUE;1024;1234,5\r\nb;FALSE;7;1,125\r\n",
        '"sep=,"\n\n' + COMMAS + "a,true,1024,1234.5\n\nb,false,7,1.125\n",
        " Scheme ;COMPLETED;bytes;total_ms ;\ra ;true ;1024 ;1234,5 ;\rb;false;7;1,125;\r",
        "SEP=|\n" + HEADER.replace(";", "|") + "a|true|1'024|1'234.5\nb|false|7|1.125\n",
    ],
)
def test_a_table_saved_again_has_the_same_values(tmp_path, text):
    assert read(tmp_path, text).to_numpy().tolist() == [["a", True, 1024, 1234.5], ["b", False, 7, 1.125]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "a;true;1;1,125\n", "line 2: total_ms is '1,125'; it could be 1.125 or 1125; save"),
        (HEADER + "a;true;1.000;2\n", "line 2: bytes is '1.000'; it could be 1.000 or 1000; save"),
        ("sep=;\n" + HEADER + "a;true;1;0,5\n\nb;true;1;1.125\n", "line 5: total_ms is '1.125'; it could be"),
        (COMMAS + '"a\nb",true,1,0.5\nb,true,1,"1,125"\n', "line 4: total_ms is '1,125'; it could be"),
        (HEADER + "a;true;1;1.234.567\n", "line 2: total_ms is '1.234.567'; it could be"),
        (HEADER + "a;true;1;1,2,3\n", "line 2: total_ms is '1,2,3'; expected a number"),
        (HEADER + "a;true;1,5;2\n", "line 2: bytes is '1,5'; expected a whole number"),
        ("sep=;\n", "it cannot be read as CSV"),
        (COMMAS + "1,true,1,2,5\n", "line 2: it has more cells than the header"),
    ],
)
def test_an_unclear_number_is_named(tmp_path, text, message):
    with pytest.raises(TraceError, match=re.escape(message)):
        read(tmp_path, text)


@pytest.mark.parametrize(("separator", "mark", "true"), [(",", ".", "true"), (";", ",", "WAHR")])
def test_swept_keys_keep_their_values(tmp_path, separator, mark, true):
    keys = ["cellular.loss", "devices.count", "repair.lossless", "content.file"]
    (tmp_path / "manifest.json").write_text(json.dumps({"format": 1, "kind": "sweep", "keys": keys}))
    columns = [*keys, *SUMMARY, "error"]
    lines = [f"sep={separator}", separator.join(columns)]
    for loss in (f"0{mark}25", f"1{mark}125"):
        cells = dict(zip(keys, [loss, "5", true, "/a.1"], strict=True)) | {"scheme": "batch", "run": "1"}
        lines.append(separator.join(cells.get(name, "") for name in columns))
    (tmp_path / "results.csv").write_text("\n".join(lines))
    values = load_sweep(tmp_path).results[keys].to_numpy().tolist()
    assert values == [[0.25, 5, "true", "/a.1"], [1.125, 5, "true", "/a.1"]]
    (tmp_path / "results.csv").write_text("\n".join([*lines, lines[-1]]))
    with pytest.raises(TraceError, match=r"twice: cellular\.loss = 1\.125, "):
        load_sweep(tmp_path)
