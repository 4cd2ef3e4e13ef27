"""Files in, checked data out."""

import io
from pathlib import Path

import numpy as np
import pandas as pd

from mortcore.data.ages import age_groups
from mortcore.data.cause_lists import codes_from_names, hcd_list
from mortcore.data.mortality_data import ALL_CAUSES, MortalityData
from mortcore.errors import DataError


def read(*files, population=None) -> MortalityData:
    """Read deaths and exposures: paths, or (name, bytes) pairs."""
    deaths = exposure = None
    icd, caveat, names, who = {}, "", [], population or ""
    for file in files:
        try:
            name, raw = file if isinstance(file, tuple) else (Path(file).name, Path(file).read_bytes())
            names.append(name)
            if b"Female" in raw[:400] and b"Total" in raw[:400]:
                t = pd.read_csv(io.BytesIO(raw[raw.index(b"Year") :]), sep=r"\s+", na_values=".")
                t = t.rename(columns=str.lower).melt(["year", "age"], ["female", "male"], "sex")
                t["age"] = t["age"].astype(str).str.extract(r"(\d+)")[0].astype(int).clip(upper=100)
                if b"Deaths" in raw[:200]:
                    deaths, top = t.assign(cause=ALL_CAUSES), None
                else:
                    exposure = t
            elif b"agf" in raw[:200]:
                t = pd.read_csv(io.BytesIO(raw), na_values=".").query("sex < 3")
                t["sex"], who = t["sex"].map({1: "male", 2: "female"}), t["country"].iloc[0]
                k, end = "d" if "d0" in t else "e", 80 + 5 * t["agf"].min()
                ages = {f"{k}{a}": a for a in [0, 1, *range(5, end, 5)]} | {f"{k}{end}p": end}
                if k == "d":
                    known = hcd_list(t["cause"].max())
                    t, icd = t.query("cause > 0"), dict(known.values())
                    t["cause"] = t["cause"].map(lambda c, known=known: known[c][0])
                    deaths = t.rename(columns=ages).melt(["sex", "cause", "year"], list(ages.values()), "age")
                    top = None
                else:
                    exposure = t.rename(columns=ages).melt(["sex", "year"], list(ages.values()), "age")
            else:
                t = pd.read_csv(io.BytesIO(raw), dtype={"age": str}, float_precision="round_trip")
                t = t.assign(sex=t.get("sex", "total"), cause=t.get("cause", ALL_CAUSES))
                last = t["age"].iloc[-1]
                top = None if "+" in last else int(last.split("-")[-1])
                t["age"] = t["age"].str.extract(r"(\d+)")[0].astype(int)
                deaths = t.assign(value=t["deaths"])
                exposure = t.assign(value=t["exposure"]).drop_duplicates(["sex", "age", "year"])
                icd, caveat = codes_from_names(list(t["cause"].unique())), t.get("caveat", [""])[0]
        except (OSError, ValueError, KeyError) as error:
            raise DataError(f"{file if not isinstance(file, tuple) else file[0]} cannot be read.") from error
    if deaths is None or exposure is None:
        raise DataError("Both deaths and exposures are needed. Add the other file.")
    sexes, causes, starts = sorted(set(deaths["sex"])), list(deaths["cause"].unique()), sorted(set(deaths["age"]))
    years = sorted(set(deaths["year"]) & set(exposure["year"]))
    exposure["age"] = np.array(starts)[np.searchsorted(starts, exposure["age"].astype(int), "right") - 1]

    def cube(t, **axes):
        cells = t.groupby(list(axes))["value"].sum(min_count=1).reindex(pd.MultiIndex.from_product(axes.values()))
        return cells.to_numpy(float).reshape([len(a) for a in axes.values()])

    d = cube(deaths, sex=sexes, cause=causes, age=starts, year=years)
    e = np.nan_to_num(cube(exposure, sex=sexes, age=starts, year=years))
    return MortalityData(
        d, e, np.isnan(d), tuple(sexes), tuple(causes), age_groups(starts, top), tuple(map(int, years)),
        who, ", ".join(names), icd=icd, caveat=caveat,
    )  # fmt: skip
