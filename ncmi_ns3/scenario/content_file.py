"""The file to deliver, as the disk has it."""

import os
import stat
from pathlib import Path

from ncmi_ns3.errors import InputError
from ncmi_ns3.scenario import sections


def content_file_bytes(path: Path, key: str = "content.file") -> int:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{key} = {str(path)!r}: {error.strerror}") from None
    for wrong, fault in (
        (not stat.S_ISREG(status.st_mode), "not a regular file"),
        (not os.access(path, os.R_OK), "not readable"),
        (status.st_size == 0, "the file is empty"),
        (status.st_size > sections.MOST_CONTENT_BYTES, f"more than {sections.MOST_CONTENT_BYTES:,} bytes"),
    ):
        if wrong:
            raise InputError(f"{key} = {str(path)!r}: {fault}")
    return status.st_size
