"""Certificate files as people re-save them, and as nobody should."""

import gzip
import json
import os
import re
from pathlib import Path

import pytest

from lpbounds.checker import certificate, verify
from lpbounds.checker.errors import InputError
from lpbounds.checker.verify import verdict, verdicts

GOOD = (Path(__file__).parents[1] / "formats" / "certificates-1" / "sampling.json").read_text()
INDENTED = json.dumps(json.loads(GOOD), indent=4, sort_keys=True)


def judge(tmp_path, data):
    path = tmp_path / "certificate.json"
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return verdict(path)


@pytest.mark.parametrize(
    "data",
    [
        INDENTED,
        INDENTED.replace("\n", "\r\n").replace("    ", "\t"),
        GOOD.encode("utf-8-sig"),
        GOOD.encode("utf-16"),
        gzip.compress(GOOD.encode("utf-8-sig")),
    ],
    ids=["indented", "crlf", "bom", "utf-16", "gzip"],
)
def test_a_resaved_certificate_still_verifies(tmp_path, data):
    assert judge(tmp_path, data).valid


UNREADABLE = {
    "empty": (b"", "not JSON"),
    "truncated": (GOOD[:-40], r"cut short.*line 5"),
    "two documents": (GOOD + GOOD, "not JSON"),
    "truncated gzip": (gzip.compress(GOOD.encode())[:-6], "truncated or damaged"),
    "damaged gzip": (b"\x1f\x8b" + b"x" * 30, "truncated or damaged"),
    "binary": (b'{"\xff\xfe\xfd"', "not valid text"),
    "deep": ("[" * 200_000, "nested too deeply"),
    "a list": ("[]", "must be an object"),
    "no fields": ("{}", "has no 'family'"),
    "later format": ('{"format": 2, "other": 1}', "format 2 is unknown"),
    "repeated key": (GOOD.replace('"y":', '"y":1,"y":'), "key 'y' is repeated"),
    "NaN": (GOOD.replace('"y":', '"y":NaN,"z":'), "'NaN' is not an integer"),
    "huge float": (GOOD.replace('"y":', '"y":1e999999999,"z":'), "not an integer"),
    "huge integer": (GOOD.replace('"y":', '"y":' + "7" * 5000), "limit of 100 digits"),
    "huge integer in UTF-16": (("7" * 5000).encode("utf-16"), "limit of 100 digits"),
    "many lists": ("[" * (certificate.MAX_LISTS + 1), "lists and objects"),
    "many objects": ("{" * (certificate.MAX_LISTS + 1), "lists and objects"),
    "many values": ("," * (certificate.MAX_VALUES + 1), "6000000 values"),
    "many keys": (":" * (certificate.MAX_KEYS + 1), "10000 keys"),
}


@pytest.mark.parametrize("name", UNREADABLE)
def test_an_unreadable_file_is_refused_with_its_cause(tmp_path, name):
    data, message = UNREADABLE[name]
    result = judge(tmp_path, data)
    assert (result.valid, result.readable) == (False, False)
    assert re.search(message, result.reason)


def test_a_gzip_bomb_is_not_unpacked_past_the_limit(tmp_path):
    sixteen_gigabytes = gzip.compress(b" " * 2**24) * 1024
    assert "limit of 64 MiB" in judge(tmp_path, sixteen_gigabytes).reason


def test_a_file_may_reach_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(certificate, "MAX_BYTES", len(GOOD))
    monkeypatch.setattr(certificate, "MAX_VALUES", GOOD.count(","))
    assert judge(tmp_path, GOOD).valid
    assert not judge(tmp_path, GOOD + " ").valid


def test_what_lies_past_the_limit_is_never_just_cut_off(tmp_path, monkeypatch):
    text = "\n" + GOOD + "  x"
    monkeypatch.setattr(certificate, "MAX_BYTES", len(text) - 1)
    monkeypatch.setattr(verify, "MAX_BYTES", len(text) - 1)
    assert "more than the limit" in judge(tmp_path, text).reason
    with pytest.raises(InputError, match="more than the limit"):
        certificate.read(tmp_path / "certificate.json")


def test_a_number_may_have_100_digits(tmp_path):
    assert judge(tmp_path, json.dumps(json.loads(GOOD) | {"bound": "9" * 100})).valid


def test_a_missing_file(tmp_path):
    assert "No such file" in verdict(tmp_path / "absent.json").reason


def test_a_folder_gets_a_verdict_for_every_certificate_below_it(tmp_path):
    (tmp_path / "deeper").mkdir()
    (tmp_path / ".hidden").mkdir()
    contents = {"a.json": "{", "B.JSON": GOOD, "c.gz": GOOD, "deeper/d.json.gz": GOOD}
    ignored = {"notes": "", "model.lp.gz": "", "._a.json": "", ".hidden/e.json": ""}
    for name, text in (contents | ignored).items():
        (tmp_path / name).write_text(text)
    results = {os.path.relpath(entry.path, tmp_path): entry.valid for entry in verdicts(tmp_path)}
    assert results == {name: text == GOOD for name, text in contents.items()}


def test_a_folder_without_certificates_is_an_error(tmp_path):
    [result] = verdicts(tmp_path)
    assert (result.valid, result.readable) == (False, False)
    assert "no certificates" in result.reason


def test_a_folder_that_cannot_be_read_is_not_passed_over(tmp_path, monkeypatch):
    (tmp_path / "good.json").write_text(GOOD)
    (tmp_path / "locked").mkdir()
    scandir = os.scandir

    def refuse_locked(path):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refuse_locked)
    assert [entry.valid for entry in verdicts(tmp_path)] == [True, False]
