"""Timing whole commands, and judging the figures against their targets."""

import compileall
import os
import platform
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

FMECA = str(Path(sys.executable).with_name("fmeca"))


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    """Peak resident memory; 0 where the system does not tell."""
    processor_seconds: float
    """Over all threads; 0 where the system does not tell. Other work on the machine changes it less."""


def run_once(command: list[str]) -> Timing:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    if hasattr(os, "wait4"):
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        processor = usage.ru_utime + usage.ru_stime
    else:
        process.wait()
        megabytes = processor = 0
    # Exit 1 is a negative verdict, which is still a finished run.
    if process.returncode not in (0, 1) or (process.returncode and command[0] != FMECA):
        sys.exit(f"{' '.join(command)} ended with {process.returncode}")
    return Timing(time.perf_counter() - start, megabytes, processor)


def side_by_side(commands: list[list[str]], repeats: int) -> list[Timing]:
    """The median time and greatest memory of each command. They take turns, so that a busy spell hits all."""
    rounds = [[run_once(command) for command in commands] for _ in range(repeats)]
    return [
        Timing(
            statistics.median(t.seconds for t in runs),
            max(t.megabytes for t in runs),
            statistics.median(t.processor_seconds for t in runs),
        )
        for runs in zip(*rounds, strict=True)
    ]


class Verdicts:
    def __init__(self) -> None:
        self.missed = 0
        # pip compiles what it installs, so a checkout must not pay for that on each run.
        compileall.compile_dir(Path(__file__).parents[1] / "src", quiet=1)
        print(
            f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
        )

    def judge(self, text: str, holds: bool) -> None:
        self.missed += not holds
        print(f"{'ok    ' if holds else 'MISSED'} {text}", flush=True)

    def finish(self) -> None:
        sys.exit(bool(self.missed))
