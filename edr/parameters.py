"""Typed settings: declared once as dataclass fields, then checked, parsed and shown from that."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from edr.errors import ParameterError

T = TypeVar("T")
Value = bool | int | float | str

_WORDS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Parameter:
    """One setting. Its type is that of its default, so write ``1.0`` for a float."""

    name: str
    default: Value
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()

    def parse(self, given: object) -> Value:
        """``given``, or the text of it, as a value of this setting."""
        if isinstance(self.default, bool):
            if str(given).lower() not in _WORDS:
                raise ParameterError(f"{self.name} must be true or false, not {given!r}.")
            return _WORDS[str(given).lower()]
        if isinstance(self.default, str):
            if self.choices and given not in self.choices:
                raise ParameterError(f"{self.name} must be one of {', '.join(self.choices)}, not {given!r}.")
            return str(given)
        return self._parse_number(given)

    def _parse_number(self, given: object) -> int | float:
        whole = isinstance(self.default, int)
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        try:
            number = float(str(given))
        except ValueError:
            number = math.nan
        if not (math.isfinite(number) and low <= number <= high) or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            span = f"from {low:.12g} to {high:.12g} {self.unit}".rstrip()
            raise ParameterError(f"{self.name} must be {kind} {span}, not {given!r}.")
        return int(number) if whole else number


def parameter(
    default: Value,
    help: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: tuple[str, ...] = (),
) -> Any:
    """A field of a frozen parameter dataclass."""
    about = {"help": help, "unit": unit, "low": low, "high": high, "choices": choices}
    return field(default=default, metadata=about)


@dataclass(frozen=True)
class NoParameters:
    """For a stage with nothing to set."""


def describe(cls: Any) -> tuple[Parameter, ...]:
    """The settings that a parameter dataclass declares."""
    declared: Any = fields(cls)
    return tuple(Parameter(f.name, f.default, **f.metadata) for f in declared)


def build(cls: type[T], values: Mapping[str, object] | None = None, *, owner: str) -> T:
    """An instance of ``cls`` with ``values`` checked by name; ``owner`` is named in errors."""
    known = {p.name: p for p in describe(cls)}
    for name in values or {}:
        if name not in known:
            remedy = f"its parameters are {', '.join(known)}" if known else "it takes none"
            raise ParameterError(f"{owner} has no parameter {name!r}; {remedy}.")
    return cls(**{name: known[name].parse(value) for name, value in (values or {}).items()})
