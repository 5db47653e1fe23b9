"""A program that is written against one release must work with every later one."""

import json
import subprocess
import sys


def test_every_promised_name_is_there_and_every_name_is_promised(root):
    promised = set((root / "tests" / "surface.txt").read_text(encoding="utf-8").splitlines())
    listing = [sys.executable, root / "scripts" / "surface.py", "--print"]
    found = set(json.loads(subprocess.run(listing, check=True, stdout=subprocess.PIPE).stdout))
    assert sorted(promised - found) == [], "Users' programs rely on these names. Bring them back."
    assert sorted(found - promised) == [], "If these are to stay for good, run scripts/surface.py."
