"""Exact numbers from text, and text from exact numbers with a chosen rounding direction."""

import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from lpbounds.checker.errors import InputError

MAX_DIGITS = 100
MAX_EXPONENT = 100

_NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[eE]([+-]?\d+))?)", re.ASCII)


def shown(value: object) -> str:
    """A short, printable form of untrusted input, for messages."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    if isinstance(value, int) and value.bit_length() > 4 * MAX_DIGITS:
        return "a huge integer"
    text = ascii(value)
    return text if len(text) <= 50 else text[:47] + "..."


def rational(text: object, name: str) -> Fraction:
    """Read `0.663`, `3/2` or `1e-4` exactly. The limits keep `1e999999999` from being built."""
    if not isinstance(text, str):
        raise InputError(f"{name} must be a number written as a string, not {shown(text)}")
    if len(text) > MAX_DIGITS:
        raise InputError(f"{name} has {len(text)} characters; the limit is {MAX_DIGITS}")
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise InputError(f"{name} must be a number such as 0.663, 3/2 or 1e-4, not {shown(text)}")
    if abs(int(match[1] or 0)) > MAX_EXPONENT:
        raise InputError(f"{name} = {shown(text)} has an exponent past the limit of {MAX_EXPONENT}")
    try:
        return Fraction(text)
    except ZeroDivisionError:
        raise InputError(f"{name} = {shown(text)} divides by zero") from None


def whole(text: object, name: str) -> int:
    """Read an integer that is written as a string."""
    value = rational(text, name)
    if value.denominator != 1:
        raise InputError(f"{name} must be a whole number, not {shown(text)}")
    return value.numerator


def ceil_div(numerator: int, denominator: int) -> int:
    """The quotient rounded up. (`//` rounds down.)"""
    return -(-numerator // denominator)


def decimal(value: Fraction, *, up: bool, digits: int = 10) -> str:
    """`value` with `digits` significant digits, rounded up or down."""
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    padded = context.quantize(rounded, Decimal((0, (1,), rounded.adjusted() - digits + 1)))
    return format(padded, "f" if -7 < rounded.adjusted() < digits else "e")
