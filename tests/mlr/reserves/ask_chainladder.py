"""Run by the chainladder package's own Python: prints its sample triangles and its results."""

import json
import math
import warnings

import chainladder as cl

warnings.simplefilter("ignore")
# Not m3ir5: the package loads it as running totals, which it is not.
SAMPLES = [
    "raa",
    "genins",
    "abc",
    "ukmotor",
    "mw2008",
    "mw2014",
    "mortgage",
    "mcl",
    "usaa",
    "usauto",
    "auto",
    "liab",
]


def number(value):
    return 0 if math.isnan(value) else float(value)


def case(name, triangle, last=None, tail=None):
    developed = cl.Development(n_periods=last or -1, sigma_interpolation="mack").fit_transform(
        triangle
    )
    if tail:
        model = cl.Chainladder().fit(cl.TailConstant(tail).fit_transform(developed))
    else:
        model = cl.MackChainladder().fit(developed)
    cells = triangle.to_frame(origin_as_datetime=False)
    # At the last age. The column after it loses the error of the factors where claims fall.
    errors = None if tail else model.mack_std_err_.set_backend("numpy").values[0, 0, :, -2]
    return {
        "name": name,
        "last": last,
        "tail": tail,
        "matrix": cells.to_csv(float_format="%.2f"),
        "unpaid": list(map(number, model.ibnr_.set_backend("numpy").values[0, 0, :, 0])),
        "errors": None if tail else list(map(number, errors)),
        "error": None if tail else number(model.total_mack_std_err_.values[0, 0]),
    }


def cases():
    for name in SAMPLES:
        sample = cl.load_sample(name)
        for place in range(sample.shape[0]):
            for column in sample.columns:
                if (name, place, column) != ("auto", 0, "incurred"):  # which is blank
                    yield case(f"{name} {place} {column}", sample.iloc[place][column])
    yield case("raa, last 5", cl.load_sample("raa"), last=5)
    yield case("genins, tail", cl.load_sample("genins"), tail=1.05)
    lines = cl.load_sample("clrd").groupby("LOB").sum()["CumPaidLoss"]
    for place in range(lines.shape[0]):
        yield case(f"clrd {place}", lines.iloc[place])
    claims = cl.load_sample("prism")["Paid"].sum().incr_to_cum().grain("OQDQ")
    yield case("prism by quarter", claims.set_backend("numpy"))


print(json.dumps(list(cases())))
