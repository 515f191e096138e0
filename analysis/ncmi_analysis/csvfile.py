"""CSV files as docs/output.md describes them: empty is missing, and text never becomes a formula."""

import codecs
import io
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from ncmi_analysis.errors import TraceError

_FORMULA = r"[=+\-@\t\r]"
_BOOLEANS = {"true": True, "false": False}


def read_text(path: Path) -> str:
    """A text file, however an editor or a spreadsheet has saved it."""
    try:
        data = path.read_bytes()
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except OSError as error:
        raise TraceError(f"{path}: {error.strerror}") from None
    except UnicodeError:
        raise TraceError(f"{path}: the text is neither UTF-8 nor UTF-16; save it as UTF-8") from None


def read_csv(path: Path, kinds: Mapping[str, str], required: Collection[str]) -> pd.DataFrame:
    """A table whose columns have the dtypes in ``kinds``: string, boolean, Int64 or float64.

    The columns in ``kinds`` must be there, and those in ``required`` must have no empty cell.
    """
    text = read_text(path)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    as_text = {name: object for name, kind in kinds.items() if kind in ("string", "boolean")}
    try:
        table = pd.read_csv(
            io.StringIO(text),
            sep=separator,
            skipinitialspace=True,
            dtype=as_text,
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    except ValueError as error:
        raise TraceError(f"{path}: it cannot be read as CSV: {str(error).strip()}") from None
    if missing := [name for name in kinds if name not in table]:
        raise TraceError(f"{path}: it has no column {missing[0]!r} in its first line")
    table = table.dropna(how="all")  # a spreadsheet's trailing rows
    for name, kind in kinds.items():
        column, bad = _convert(table[name], kind)
        if name in required:
            bad |= column.isna()
        if bad.any():
            row = bad.index[bad][0]
            value = table[name].astype("string").fillna("")[row]
            expected = {"boolean": "true or false", "Int64": "a whole number", "float64": "a number"}
            raise TraceError(
                f"{path}, line {row + 2}: {name} is {value!r}; expected {expected.get(kind, 'some text')}"
            )
        table[name] = column
    return table.reset_index(drop=True)


def _convert(cells: pd.Series, kind: str) -> tuple[pd.Series, pd.Series]:
    """The column as ``kind``, and which of its cells are not one."""
    if kind in ("string", "boolean"):
        cells = cells.astype("category")  # so that each distinct text is looked at once
    if kind == "string":
        column = cells.map(lambda text: re.sub(f"^'(?={_FORMULA})", "", text), na_action="ignore")
    elif kind == "boolean":
        column = cells.map(lambda text: _BOOLEANS.get(text.strip().lower()), na_action="ignore")
    else:
        column = pd.to_numeric(cells, errors="coerce").astype(float)
        column = column.where(np.isfinite(column))
        if kind == "Int64":
            column = column.where((column == column.round()) & (column.abs() < 2**63))
    column = column.astype(pd.api.types.pandas_dtype(kind))
    return column, column.isna() & cells.notna()


def write_csv(table: pd.DataFrame, target: Path | IO[str], *, header: bool = True) -> None:
    cells = table.copy(deep=False)
    for name, column in table.items():
        if pd.api.types.is_bool_dtype(column):
            cells[name] = column.map({True: "true", False: "false"})
        elif not pd.api.types.is_numeric_dtype(column):
            risky = [text for text in column.dropna().unique() if re.match(_FORMULA, str(text))]
            cells[name] = column.replace({text: f"'{text}" for text in risky}) if risky else column
    cells.to_csv(target, header=header, index=False, lineterminator="\n")
