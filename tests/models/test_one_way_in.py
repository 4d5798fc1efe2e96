"""Only `models` knows how stress acts. The other layers ask it for the life at a stress."""

import re
from pathlib import Path

import sspalt_lib as ss

PACKAGE = Path(ss.__file__).parent
READS = re.compile(r"\.(design|stressed_design|stressed|log_factors|log_factor_parts)\b")


def lines_that_read(folder):
    return [
        f"{path.relative_to(PACKAGE)}: {line.strip()}"
        for path in folder.rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        # The checks of left-out columns have regressions, with designs of their own.
        if set(READS.findall(line)) - ({"design"} if "evidence" in path.parts else set())
    ]


def test_no_other_layer_reads_a_design_or_a_log_factor():
    inside = lines_that_read(PACKAGE / "models")
    assert inside
    assert sorted(lines_that_read(PACKAGE)) == sorted(inside)
