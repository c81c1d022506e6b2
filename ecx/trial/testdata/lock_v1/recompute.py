"""Recomputes the hashes of trial.lock as docs/lock.md describes them, with none of ecx's code."""
import csv
import hashlib
import json
import re
import unicodedata


def bencode(value):
    if isinstance(value, list):
        return b"l" + b"".join(map(bencode, value)) + b"e"
    if isinstance(value, dict):
        return b"d" + b"".join(bencode(key) + bencode(value[key]) for key in sorted(value)) + b"e"
    text = str(value).encode()
    return b"%d:%s" % (len(text), text)


def sha(value):
    return hashlib.sha256(bencode(value)).hexdigest()


def text(cell):
    cell = " ".join(cell.split())
    if len(cell) <= 15 and re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", cell):
        return "%.14e" % (float(cell) + 0.0)
    return unicodedata.normalize("NFC", cell.lower())


patients = [([source, text(row["id"])], row)
            for source, path in [("trial", "trial.csv"), ("external", "registry.csv")]
            for row in csv.DictReader(open(path, encoding="utf-8"))]


def each(value):
    return sha(sorted(key + [value(key, row)] for key, row in patients))


def column(name):
    return each(lambda _, row: text(row[name]))


def table(columns, numbers=(), **name):
    return dict(name, patients=len(patients),
                ids=sha(sorted(key[1:] for key, _ in patients)), sources=sha(sorted(key for key, _ in patients)),
                columns={c.lower().replace(".", "_"): column(c) for c in columns},
                uses={"kept": each(lambda key, _: key[0]), **{"number " + c: column(c) for c in numbers}})


shared = {"file": "trial", "external": ["registry"], "join": ["outcomes"], "id": "id", "arm": "arm=T", "outcome": "score"}
plan = {
    "select": {"where": ["entered>=2020-03-01"]},
    "analyses": [
        {**shared, "name": "score", "role": "primary", "covariates": ["log(age)", "Prior.Care"],
         "known-b": "0.0000001", "diagnostics": "true"},
        {**shared, "name": "unadjusted"},
    ],
    "testing": {"method": "holm", "family": ["score", "unadjusted"]},
}
baseline = [table(["entered"]), table(["age", "Prior.Care"], ["age"], analysis="score"), table([], analysis="unadjusted")]
chosen = sorted(key for key, row in patients if key[0] == "external" and row["entered"] >= "2020-03-01")

entries = json.load(open("trial.lock", encoding="utf-8"))["entries"]
assert entries[-1]["hashes"] == {"plan": sha(plan), "baseline": sha(baseline), "chosen": sha(chosen)}
for entry in entries:
    recomputed = sha({key: value for key, value in entry.items() if key != "hash"})
    assert recomputed == entry["hash"]
    print(recomputed)
