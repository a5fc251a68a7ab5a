"""The tables of docs/accuracy.md that are made from the scores of places left out."""

import pandas as pd

from gridrad.model.table import FITTED
from scripts.changes import RESPONSES
from scripts.scores import FOUR, over_groups

_HEADINGS = {
    **{"label": "inputs", "places": "stations", "rmse": "RMSE", "monthly": "RMSE of months"},
    **{"absolute_bias": "absolute bias", "covered": "in interval, %"},
}
_SEAMS = (
    *(("T", "T, rain"), ("T", "T, humidity"), ("T, rain", "T, rain, humidity")),
    *(("cloud", "cloud, weather"), ("sunshine", "sunshine, weather")),
    *(("T, rain, humidity", "cloud, weather"), ("T, rain, humidity", "sunshine, weather")),
)
_BESIDE = ("hargreaves", "MetSim")


def _wide(scores: pd.DataFrame, rows: str, columns: str) -> pd.DataFrame:
    means = over_groups(scores, rows, columns).reset_index()
    return means.pivot_table("rmse", rows, columns, sort=False).reset_index()


def _per_cent(one: pd.DataFrame, other: pd.DataFrame) -> pd.Series:
    """By place and inputs, how far one trial's mean lies above another's."""
    first, second = (part.set_index(["station", "label"]).eval("bias / mean + 1") for part in (one, other))
    return (100 * (first / second - 1)).dropna()


def _by(main: pd.DataFrame, key: str, *, with_bias: bool = False) -> pd.DataFrame:
    """The models of temperature and of rain, each beside Hargreaves and MetSim at the same places."""
    rows = []
    for (name, label), part in main[main["label"].isin(FOUR[:2])].groupby([key, "label"]):
        means = over_groups(part, "model")
        own = means[means.index.isin(FITTED)].iloc[0]
        row = {key: name, "inputs": label, "places": int(own["places"])}
        for model, each in {"auto": own, **{model: means.loc[model] for model in _BESIDE}}.items():
            row[model] = f"{each['rmse']:.2f}" + f" / {each['absolute_bias']:.2f}" * with_bias
        row |= {
            "bias, %": f"{100 * own['bias'] / own['mean']:+.1f}",
            "in interval, %": f"{own['covered']:.0f}",
        }
        rows.append(row)
    return pd.DataFrame(rows)


def _changes(part: dict[str, pd.DataFrame], own: pd.DataFrame) -> pd.DataFrame:
    """What moves a place's long-term mean, in per cent, with and without cloud or sunshine."""
    rows = []
    for name in (*RESPONSES, "monthly means, interpolated"):
        found = _per_cent(part[name], own)
        beside = found.index.get_level_values("label").str.contains("weather")
        spreads = (each.quantile([0, 0.5, 1]) for each in (found[~beside], found[beside]))
        rows.append([name, *("{:+.1f} / {:+.1f} / {:+.1f}".format(*each) for each in spreads)])
    return pd.DataFrame(rows, columns=["change", "from the weather alone", "with cloud or sunshine"])


def _seams(own: pd.DataFrame) -> pd.DataFrame:
    by_label = {label: each.assign(label="") for label, each in own.groupby("label")}
    rows = [[a, b, _per_cent(by_label[a], by_label[b]).abs().median()] for a, b in _SEAMS]
    return pd.DataFrame(rows, columns=["from", "to", "median step, %"])


def _pairs(scores: pd.DataFrame, rows: str, columns: str, *names: str) -> pd.DataFrame:
    """Several scores in each cell."""
    means = over_groups(scores, rows, columns)
    texts = means[list(names)].map("{:.2f}".format).agg(" / ".join, axis=1).rename("text").reset_index()
    return texts.pivot_table("text", rows, columns, "first", sort=False).fillna("").reset_index()


def tables_of(scores: pd.DataFrame) -> dict[str, pd.DataFrame]:
    scores = scores.assign(kind=scores["product"].map(lambda name: "cells" if name else "stations"))
    everywhere = dict(list(scores.groupby("table")))
    part = dict(list(scores[scores["kind"] == "stations"].groupby("table")))

    def summary(name: str, *columns: str) -> pd.DataFrame:
        return over_groups(part[name], "label", "model")[["places", *columns]].reset_index()

    main = everywhere["main"]
    own, cells = main[main["model"].isin(FITTED)], main[main["kind"] == "cells"]
    terms = pd.concat([own.assign(term="with"), everywhere["plain"].assign(term="without")])
    terms = terms[terms["label"].isin(FOUR)].assign(inputs=lambda t: t["kind"] + ": " + t["label"])
    years = main.dropna(subset="r").query("label in ('T', 'T, rain', 'T, rain, humidity')")
    years = years[years["model"].isin([*FITTED, *_BESIDE])].assign(
        run=lambda t: t["label"] + ": " + t["model"]
    )
    tables = {
        "main": summary("main", "rmse", "monthly", "absolute_bias", "covered"),
        "habits": _wide(part["habits"], "label", "model"),
        "diffuse": summary("diffuse", "mean", "bias", "rmse").rename(columns={"label": "split"}),
        "par": summary("par", "mean", "bias", "rmse").drop(columns="label"),
    }
    return {name: table.rename(columns=_HEADINGS) for name, table in tables.items()} | {
        "products": _by(pd.concat([cells, cells.assign(product="all")]), "product", with_bias=True),
        "climates": _by(part["main"], "climate"),
        "regions": _by(part["main"], "region"),
        "regional": _pairs(terms, "inputs", "term", "rmse", "monthly", "absolute_bias"),
        "years": _pairs(years, "run", "kind", "r", "size"),
        "changes": _changes(everywhere, own),
        "seams": _seams(own[own["kind"] == "stations"]),
        "ranges": _wide(part["ranges"], "label", "model").rename(columns={"label": "range"}),
        "added": _pairs(part["added"], "label", "model", "rmse", "absolute_bias").rename(
            columns={"label": "added"}
        ),
    }
