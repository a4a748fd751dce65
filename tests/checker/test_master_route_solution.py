"""The check of the Master-Route-Solution-LP, on a certificate small enough to work out by hand.

Two customers with p = 1/2 share a place at distance 4 from the depot. Buying that edge twice costs
2 · 4 · Q = 6. Both kinds of row are tight in the potentials below.
"""

import inspect
import sys
from fractions import Fraction
from types import ModuleType

import pytest

from lpbounds import Certificate
from lpbounds.checker.errors import InputError, Rejected
from lpbounds.checker.lps import master_route_solution as check
from lpbounds.checker.verify import verdict

PARAMETERS = {
    "nodes": ["a", "depot", "b"],
    "depot": "depot",
    "p": ["1/2", "1", "0.5"],
    "distances": [[], ["4"], ["0", "4"]],
}
DUAL = {"unit": "1/3", "potentials": [[16, 10, 16], [7, 7, 7], [3, 0, 3]]}
ALMOST_ZERO = Fraction(1, 10**40)


def potentials(*rows):
    return {"potentials": list(rows)}


ZERO = [0, 0, 0]
NO_PROOF = {
    "a unit a hair too large": {"unit": str(Fraction(1, 3) + ALMOST_ZERO)},
    "too much bought": potentials([6, 0, 6], ZERO, [4, 0, 4]),
    "too much bought, in opposite directions": potentials([6, 0, 6], ZERO, [0, 4, 0]),
    "too much bought, by the depot's row": potentials([6, 0, 6], [0, 1, 0], [3, 0, 3]),
    "too much rented by the first": potentials([7, 0, 7], ZERO, ZERO),
    "too much rented by the last": potentials(ZERO, ZERO, [7, 0, 7]),
    "too much rented, downhill": potentials([0, 7, 0], ZERO, ZERO),
    "too much rented, in a unit that is no divisor": {
        "unit": "3",
        **potentials([1, 0, 1], ZERO, ZERO),
    },
    "a gap along an edge of length 0": potentials([1, 0, 0], ZERO, ZERO),
    "a negative unit": {"unit": "-1/3"},
    "a unit of 0": {"unit": "0"},
    "a missing row": potentials(ZERO, ZERO),
    "an extra row": potentials(ZERO, ZERO, ZERO, ZERO),
    "a short row": potentials([0, 0], ZERO, ZERO),
    "a negative potential": potentials([0, -1, 0], ZERO, ZERO),
    "a float": potentials([1.0, 0, 1.0], ZERO, ZERO),
    "a boolean": potentials([True, False, True], ZERO, ZERO),
    "no list": {"potentials": "none"},
}
OTHER_INSTANCE = {
    "a shorter first edge": {"distances": [[], [str(4 - ALMOST_ZERO)], ["0", "4"]]},
    "a shorter last edge": {"distances": [[], ["4"], ["0", str(4 - ALMOST_ZERO)]]},
    "a smaller p": {"p": [str(Fraction(1, 2) - ALMOST_ZERO), "1", "1"]},
    "a smaller Q": {"p": ["1/2", "1", str(Fraction(1, 2) - ALMOST_ZERO)]},
}
INADMISSIBLE = {
    "p above 1": {"p": ["3/2", "1", "1/2"]},
    "negative p": {"p": ["-1/2", "1", "1/2"]},
    "a depot that may be inactive": {"p": ["1/2", "1/2", "1/2"]},
    "too few p": {"p": ["1/2", "1"]},
    "too many p": {"p": ["1/2", "1", "1/2", "1"]},
    "p as a number": {"p": [1, 1, 1]},
    "p as text": {"p": "111"},
    "an unknown depot": {"depot": "c"},
    "a depot that is a list": {"depot": ["depot"]},
    "a repeated id": {"nodes": ["a", "depot", "a"]},
    "an id that is a list": {"nodes": [["a"], "depot", "b"]},
    "no nodes": {"nodes": [], "p": [], "distances": []},
    "a negative length": {"distances": [[], ["4"], ["-1/2", "4"]]},
    "a full matrix": {"distances": [["0", "4", "0"], ["4", "0", "4"], ["0", "4", "0"]]},
    "a missing edge": {"distances": [[], ["4"], ["0"]]},
    "a given Q": {"Q": "1"},
}
CASES = [
    ({}, {}, 6),
    *(({}, dual, Rejected) for dual in NO_PROOF.values()),
    *((parameters, {}, Rejected) for parameters in OTHER_INSTANCE.values()),
    *((parameters, {}, InputError) for parameters in INADMISSIBLE.values()),
]


def outcome(module, parameters, dual):
    try:
        return module.prove(module.read_parameters(PARAMETERS | parameters), DUAL | dual)
    except (Rejected, InputError, IndexError) as error:
        return type(error)


@pytest.mark.parametrize(
    ("parameters", "dual", "expected"),
    CASES,
    ids=["tight", *NO_PROOF, *OTHER_INSTANCE, *INADMISSIBLE],
)
def test_only_a_feasible_dual_of_an_admissible_instance_proves_a_bound(parameters, dual, expected):
    assert outcome(check, parameters, dual) == expected


@pytest.mark.parametrize(("claim", "valid"), [(6, True), (5, True), (6 + ALMOST_ZERO, False)])
def test_the_claim_is_a_lower_bound(claim, valid):
    assert (
        verdict(Certificate("master-route-solution", PARAMETERS, str(claim), DUAL)).valid is valid
    )


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("too much bought", "b_0_1 is violated by 0.3334: .* 3.333333334, .* 3.000000000"),
        ("too much rented by the last", "r_2_0_1 is violated by 0.3334: .* 2.333333334, .* 2.0000"),
    ],
)
def test_a_rejection_names_the_row_and_the_amount(case, message):
    with pytest.raises(Rejected, match=message):
        check.prove(check.read_parameters(PARAMETERS), DUAL | NO_PROOF[case])


def test_messages_show_the_offending_number():
    with pytest.raises(Rejected, match=r"cost is 2\.999999999$"):
        check.prove(check.read_parameters(PARAMETERS | OTHER_INSTANCE["a smaller Q"]), DUAL)
    with pytest.raises(InputError, match="negative entry -1/2"):
        check.read_parameters(PARAMETERS | INADMISSIBLE["negative p"])


def test_too_many_nodes_are_refused_before_their_distances_are_read():
    with pytest.raises(InputError, match="number of nodes = 201"):
        check.read_parameters(PARAMETERS | {"nodes": [str(v) for v in range(201)]})


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("sum(gaps) > Q * length", "False"),
        ("sum(gaps) > Q", "sum(gaps) >= Q"),
        ("sum(gaps) > Q", "max(gaps) > Q"),
        ("> Q * length", "> length"),
        ("> Q * length", "> -(-Q * length // 1)"),
        (" if v != d)", ")"),
        ("abs(row[a] - row[b])", "row[a] - row[b]"),
        ("abs(row[a] - row[b])", "row[b] - row[a]"),
        ("[a][b] / unit", "[a][b] * unit"),
        ("[a][b] / unit", "[a][b] // unit + 1"),
        ("for b in range(a)", "for b in range(1, a)"),
        ("for b in range(a)", "for b in range(a - 1)"),
        ("for a in range(n)", "for a in range(n - 1)"),
        ("enumerate(chances)", "enumerate(chances[:-1])"),
        ("gaps[v] * denominator * below > numerator * above", "False"),
        ("below > numerator", "below >= numerator"),
        ("gaps[v] * denominator", "gaps[v]"),
        ("denominator * below", "denominator"),
        ("pi[v][v] - pi[v][d]", "pi[v][v]"),
        ("pi[v][v] - pi[v][d]", "pi[v][v] - pi[v][0]"),
        ("2 * unit", "2"),
        ("number < 0", "False"),
        ("number < 0", "number <= 0"),
        ("max(chances) > 1", "False"),
        ("chances[d] != 1", "False"),
        ("len(value) != length", "len(value) < length"),
        ("len(set(nodes)) < n", "False"),
    ],
)
def test_the_cases_notice_a_broken_check(monkeypatch, right, wrong):
    source = inspect.getsource(check)
    assert source.count(right) == 1
    broken = ModuleType("broken")
    monkeypatch.setitem(sys.modules, "broken", broken)
    exec(source.replace(right, wrong), vars(broken))
    assert any(outcome(broken, *changes) != expected for *changes, expected in CASES)
