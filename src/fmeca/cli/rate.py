"""`fmeca rate`."""

from collections.abc import Callable
from typing import Any

import click

import fmeca
from fmeca.cli import shared
from fmeca.cli.output import Output

Parameter = Callable[[shared.Command], shared.Command]


@click.group()
def rate() -> None:
    """Give a failure rate from design data, convert one, or find its SIL.

    \b
    Examples:
      fmeca rate bearing --l10h 100000 --time 20000
      fmeca rate convert 4000FIT --to FPMK --speed 40
    """


def _needs(name: str, text: str) -> Parameter:
    return click.option(name, metavar="N", required=True, help=text)


def _may(name: str, text: str, metavar: str = "N") -> Parameter:
    return click.option(name, metavar=metavar, help=text)


def _model(name: str, about: str, example: str, *parameters: Parameter) -> None:
    def run(output: Output, **inputs: Any) -> None:
        output.run(lambda: fmeca.rate(name, **inputs))

    command = shared.output(run)
    for parameter in reversed(parameters):
        command = parameter(command)
    rate.command(name, help=f"{about}\n\n\b\nExample:\n  fmeca rate {name} {example}")(command)


_model(
    "stress-strength",
    "Give the chance that a normal stress passes a normal strength.",
    "--strength 500 --strength-sd 30 --stress 350 --stress-sd 40 --cycles 1e6",
    _needs("--strength", "The mean strength; with --cycles, the fatigue strength at that number."),
    _needs("--strength-sd", "Its standard deviation."),
    _needs("--stress", "The mean stress, in the same unit."),
    _needs("--stress-sd", "Its standard deviation."),
    _may("--cycles", "The load cycles of a life. By default 1."),
)
_model(
    "bearing",
    "Give a bearing's mean rate over its time in use.",
    "--l10h 100000 --time 20000",
    _needs("--l10h", "The life in hours that 90 % reach."),
    _needs("--time", "How long it stays in use."),
    _may("--shape", "The Weibull shape. By default 1.5."),
)
_model(
    "switch",
    "Give the rate of a switch or a relay.",
    "--cycles-per-hour 12 --b10 2e6",
    _needs("--cycles-per-hour", "How often it operates."),
    _needs("--b10", "The cycles that 90 % reach."),
)
_model(
    "part-time",
    "Give the mean rate of an item that is idle for part of the time.",
    "--rate 1e-5 --on 16 --off 8",
    _needs("--rate", "Its rate per hour while it works."),
    _needs("--on", "The hours at work."),
    _needs("--off", "The hours idle."),
    _may("--idle", "The idle rate as a share of the working one. By default 10 %."),
)
_model(
    "convert",
    "Convert between /h, FIT, FPMH, FPMK, FPMM, FPMC and an MTBF.",
    "4e-6/h --to FIT",
    click.argument("value"),
    click.argument("unit", required=False),
    _may("--to", "The unit wanted. A time or a distance gives the MTBF.", "UNIT"),
    _may("--speed", "The mean speed in km/h, which turns hours into distance."),
)
_model(
    "availability",
    "Give the steady-state and the instantaneous availability.",
    "--mtbf 1000 --mttr 8 --time 10",
    _may("--mtbf", "The mean operating time between failures, in hours."),
    _may("--mttr", "The mean time to restoration."),
    _may("--mut", "In their place: the mean up time."),
    _may("--mdt", "The mean down time, preventive maintenance included."),
    _may("--time", "Also give the instantaneous availability then."),
)
_model(
    "sil",
    "Find the SIL and PL bands that a dangerous failure rate reaches.",
    "5e-8/h",
    click.argument("value"),
    click.option("--on-demand", is_flag=True, help="The value is a probability of failure on demand."),
)
