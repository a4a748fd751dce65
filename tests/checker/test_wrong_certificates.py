"""Each kind of wrong certificate is rejected, starting from small right ones of format 1."""

import json
import re
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest

from lpbounds.checker.certificate import Certificate
from lpbounds.checker.errors import Rejected
from lpbounds.checker.verify import require_claim, verdict

FORMAT_1 = Path(__file__).parents[1] / "formats" / "certificates-1"
SAMPLING, RATIO = "sampling", "master-route-ratio"


def judge(family, change):
    document = json.loads((FORMAT_1 / f"{family}.json").read_text())
    change(document)
    return verdict(Certificate(**document))


def put(*path_and_value):
    *path, key, value = path_and_value

    def change(document):
        for step in path:
            document = document[step]
        document[key] = value(document[key]) if callable(value) else value

    return change


def times(factor):
    return lambda number: int(number * factor)


def with_entry(*entry):
    return lambda entries: [*entries, list(entry)]


def each_value(factor):
    return lambda entries: [[*entry[:-1], int(entry[-1] * factor)] for entry in entries]


@pytest.mark.parametrize("path", sorted(FORMAT_1.iterdir()), ids=lambda path: path.name)
def test_format_1_stays_valid(path):
    result = verdict(path)
    assert (result.valid, result.reason) == (True, None)
    assert result.bound == json.loads(path.read_text())["bound"]


BOTH = [
    (put("bound", lambda b: str(Fraction(b) - Fraction(1, 10**6))), "stronger than the proven"),
    (put("bound", "0"), "stronger than the proven"),
    (put("bound", "-5"), "stronger than the proven"),
    (put("bound", "NaN"), "must be a number"),
    (put("bound", "1e999999999"), "exponent past the limit"),
    (put("bound", 99), "written as a string"),
    (put("format", 2), "format 2 is unknown"),
    (put("format", True), "format True is unknown"),
    (put("family", "knapsack"), "family 'knapsack' is unknown"),
    (put("family", "../verify"), "is unknown"),
    (put("family", []), "is unknown"),
    (put("parameters", []), "must be an object"),
    (put("parameters", "beta", "1/5"), "short by|stronger"),
    (put("parameters", "N", "1e12"), "outside the supported range"),
    (put("parameters", "N", "9"), "names the row|must have 9 entries"),
    (put("dual", {}), "has no 'unit'"),
    (put("dual", "note", "trust me"), "unknown key"),
    (put("dual", "unit", "0"), "must be positive"),
    (put("dual", "unit", lambda unit: "-" + unit), "must be positive"),
    (put("dual", "unit", lambda unit: str(Fraction(unit) * 2)), "short by|exceeds"),
    (put("dual", "x", {}), "must be a list"),
]
TRIANGLES = [
    (with_entry(0, 5, 1), r"names the row \(0, 5\)"),
    (with_entry(-1, 5, 1), "nonnegative integer"),
    (with_entry(5, 4, 1), "names the row"),
    (with_entry(1, 30, 0), "names the row"),
    (with_entry(1, 2), "must have 3 entries"),
    (lambda entries: [*entries, entries[0]], "two entries"),
    (each_value(-1), "nonnegative integer"),
    (each_value(100), "short by|exceeds"),
    (lambda entries: [], "short by|exceeds"),
]
CASES = [
    *((family, *case) for family in (SAMPLING, RATIO) for case in BOTH),
    *((SAMPLING, put("dual", "x", change), message) for change, message in TRIANGLES),
    *((RATIO, put("dual", "triangles", change), message) for change, message in TRIANGLES),
    (SAMPLING, put("family", RATIO), "parameters has no 'a'"),
    (SAMPLING, put("parameters", "alpha", "1.50001"), "short by"),
    (SAMPLING, put("parameters", "sigma", "0.6631"), "short by|stronger"),
    (SAMPLING, put("parameters", "sigma", "0.6629"), "short by"),
    (SAMPLING, put("parameters", "sigma", "1"), "strictly between"),
    (SAMPLING, put("dual", "y", times(1.000001)), "short by"),
    (SAMPLING, put("dual", "y", times(-1)), "nonnegative integer"),
    (SAMPLING, put("dual", "y", 0), "y is zero"),
    (SAMPLING, put("dual", "y", True), "nonnegative integer"),
    (SAMPLING, put("dual", "y", float("nan")), "nonnegative integer"),
    (SAMPLING, put("dual", "halve_above", 0), "between 1 and N"),
    (SAMPLING, put("dual", "halve_above", 31), "between 1 and N"),
    (SAMPLING, put("dual", "halve_above", 30), "short by"),
    (RATIO, put("parameters", "a", "4"), "odd"),
    (RATIO, put("parameters", "a", "5"), "entries|exceeds"),
    (RATIO, put("parameters", "stride", "2"), "entries|exceeds"),
    (RATIO, put("parameters", "triangles", "star"), "no triangle rows"),
    (RATIO, put("dual", "y", lambda y: [int(n * 1.001) for n in y]), "exceeds"),
    (RATIO, put("dual", "y", lambda y: [-1, *y[1:]]), "nonnegative integer"),
    (RATIO, put("dual", "y", []), "must have 30 entries"),
    (RATIO, lambda d: d["dual"].update(y=[0] * 30, v=[[]] * 30, x=[], triangles=[]), "y is zero"),
    (RATIO, put("dual", "v", lambda v: [[-1] * len(row) for row in v]), "nonnegative integer"),
    (RATIO, put("dual", "v", lambda v: [[10**17] * len(row) for row in v]), "is negative"),
    (RATIO, put("dual", "v", lambda v: [row[:-1] for row in v]), r"row \d+ of v must have"),
    (RATIO, put("dual", "v", lambda v: v[:-1]), "must have 30 entries"),
    (RATIO, put("dual", "x", [[0, 1]]), "names row 0"),
    (RATIO, put("dual", "x", [[1, 1]]), "names row 1"),
    (RATIO, put("dual", "x", [[31, 1]]), "names row 31"),
    (RATIO, put("dual", "x", [[2, 0], [2, 0]]), "two entries"),
]


@pytest.mark.parametrize(("family", "change", "message"), CASES)
def test_a_wrong_certificate_is_rejected_with_its_cause(family, change, message):
    result = judge(family, change)
    assert (result.valid, bool(result), result.bound) == (False, False, None)
    assert re.search(message, result.reason)


def places(value, path=()):
    """The path to every field, and to the first and last entry of every list."""
    if isinstance(value, dict | list) and value:
        for key in value if isinstance(value, dict) else {0, len(value) - 1}:
            yield (*path, key)
            yield from places(value[key], (*path, key))


def lookalikes(value):
    """What Python may put where JSON has `value`. Many of them compare equal to it."""
    yield from (None, True, 0.5, float("inf"), 10**5000, -(10**5000), np.array([[1, 1, 1]]))
    if isinstance(value, int):
        yield from (kind(value) for kind in (float, str, Fraction, Decimal, np.int64))
    elif isinstance(value, str):
        yield from (value.encode(), np.array([value]), np.array([value, value]))
    else:
        yield from (tuple(value), iter(value))


@pytest.mark.parametrize("path", sorted(FORMAT_1.iterdir()), ids=lambda path: path.name)
def test_an_object_with_what_no_file_could_hold_gets_a_refusal(path):
    document = json.loads(path.read_text())
    for *steps, key in places(document):
        holder = reduce(getitem, steps, document)
        original = holder[key]
        for holder[key] in lookalikes(original):
            assert verdict(Certificate(**document)).valid is False, (*steps, key)
        holder[key] = original
    assert verdict(Certificate(**document))


def test_an_object_has_the_limit_on_digits_that_a_file_has():
    assert judge(SAMPLING, put("dual", "y", 10**100 - 1)).readable
    assert "limit of 100 digits" in judge(SAMPLING, put("dual", "y", 10**100)).reason


@pytest.mark.parametrize("family", [SAMPLING, RATIO])
def test_a_weaker_claim_is_valid_and_is_what_gets_reported(family):
    assert judge(family, put("bound", "99")).bound == "99"


@pytest.mark.parametrize(("side", "sign"), [("upper", -1), ("lower", 1)])
def test_a_claim_may_equal_the_proof_and_not_pass_it(side, sign):
    third = Fraction(1, 3)
    require_claim(side, third, third)
    require_claim(side, third - sign, third)
    with pytest.raises(Rejected, match="stronger"):
        require_claim(side, third + Fraction(sign, 10**99), third)


def test_a_misspelt_side_accepts_nothing():
    with pytest.raises(KeyError):
        require_claim("Upper", Fraction(1), Fraction(2))


def test_a_refused_claim_is_shown_with_the_numbers_kept_apart():
    with pytest.raises(Rejected, match=r"0\.333333333333 .* 0\.666666666667, by 0\.3334"):
        require_claim("upper", Fraction(1, 3), Fraction(2, 3))
