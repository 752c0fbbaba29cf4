"""The policy parameters that a fund model offers."""

from dataclasses import dataclass

from xlalm.simulation.measures import Unit


@dataclass(frozen=True)
class Balance:
    """The asset `name` holds what some weights leave of `total`, and must stay in its range."""

    name: str
    total: float
    lowest: float
    highest: float


@dataclass(frozen=True)
class Lever:
    """A parameter and the range in which the model makes sense.

    `scale` is a sizeable but ordinary move. It sets the Jacobian's step and makes moves of
    different levers comparable. A policy may leave out an `optional` lever, which is then off.
    One that it names `needs` those others too, and `unusable` says why this fund cannot have it.
    Its value may not lie below that of the lever `not_below`.
    """

    name: str
    lowest: float
    highest: float
    scale: float
    unit: Unit = "ratio"
    optional: bool = False
    needs: tuple[str, ...] = ()
    unusable: str = ""
    balance: Balance | None = None
    not_below: str = ""
