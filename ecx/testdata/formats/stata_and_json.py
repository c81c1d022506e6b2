"""Writes the Stata and Dataset-JSON files in this folder. Run it here, with pandas installed."""

import datetime
import json

import numpy as np
import pandas as pd

STAMP = datetime.datetime(2020, 1, 1)

# The Mayo Clinic PBC data, as they are.
pbc = pd.read_csv("../../../datasets/pbc_2y.csv", float_precision="round_trip")
labels = {
    "randomized": "In the randomized trial",
    "arm": "Treatment arm",
    "death_2y": "Death within two years",
    "age": "Age (years)",
    "sex": "Sex",
    "bili": "Serum bilirubin (mg/dl)",
    "albumin": "Serum albumin (g/dl)",
    "edema": "Edema score",
}
pbc.to_stata("pbc_2y.dta", version=118, write_index=False, time_stamp=STAMP, variable_labels=labels)

# The same patients, with four columns as labelled codes.
coded = pbc.assign(sex=pbc.sex.map({"m": 1, "f": 2})).astype({"randomized": "int8", "arm": "int8", "sex": "int8"})
coded.to_stata(
    "pbc_labelled.dta", version=118, write_index=False, time_stamp=STAMP, variable_labels=labels,
    value_labels={
        "randomized": {0: "External", 1: "Trial"},
        "arm": {0: "Placebo", 1: "D-penicillamine"},
        "death_2y": {0: "Alive", 1: "Dead"},
        "sex": {1: "Male", 2: "Female"},
    },
)

# The same as Dataset-JSON.
types = {"randomized": "integer", "arm": "integer", "death_2y": "integer", "sex": "string"}
types = {name: types.get(name, "double") for name in pbc}
convert = {"integer": int, "double": float, "string": str}
with open("pbc_2y.json", "w") as file:
    json.dump({
        "datasetJSONCreationDateTime": STAMP.isoformat(),
        "datasetJSONVersion": "1.1.0",
        "itemGroupOID": "IG.PBC",
        "records": len(pbc),
        "name": "PBC",
        "label": "Mayo Clinic PBC data",
        "columns": [
            {"itemOID": "IT.PBC." + name, "name": name, "label": labels[name], "dataType": types[name]} for name in pbc
        ],
        "rows": [
            [None if pd.isna(value) else convert[types[name]](value) for name, value in row.items()]
            for row in pbc.to_dict("records")
        ],
    }, file, separators=(",", ":"))
    file.write("\n")

# Synthetic rows with every type, in each format. The big-endian files have no strL, since
# pandas 1.5 writes those in a form that neither it nor haven can read.
kinds = pd.DataFrame({
    "b": np.array([-127, 100, 1], "int8"),
    "i": np.array([-32767, 32740, 1], "int16"),
    "l": np.array([-2147483647, 2147483620, 1], "int32"),
    "f": np.array([1.1, -2.5, np.nan], "float32"),
    "d": [0.1, -1e300, np.nan],
    "town": ["Köln", "", " Oslo "],
    "remark": ["première", "", "première"],
    "day": pd.to_datetime(["2019-06-30", "1959-12-31", None]),
    "moment": pd.to_datetime(["2019-06-30 10:20:30", "1959-12-31 23:59:59", None]),
    "month": pd.to_datetime(["1961-02-01", "1959-12-01", None]),
})
for version, order in [(114, "little"), (114, "big"), (117, "little"), (117, "big"), (118, "little"), (119, "little")]:
    kinds.to_stata(
        f"kinds_{version}_{order}.dta", version=version, byteorder=order, write_index=False, time_stamp=STAMP,
        data_label="Synthetic", variable_labels={"town": "Town of the café"},
        convert_dates={"day": "td", "moment": "tc", "month": "tm"},
        value_labels={"b": {-127: "Low", 1: "Médium", 100: "High"}},
        **({"convert_strl": ["remark"]} if version > 114 and order == "little" else {}),
    )
