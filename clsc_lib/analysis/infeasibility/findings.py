"""From the amounts by which rows had to give to sentences, and rows of the table of shortfalls."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...files.names import some
from ...formulation import NetworkProblem
from ...formulation.network_problem import Rows
from ...formulation.plan import blocks, keys_of, tidy
from ...formulation.standard_form import StandardForm
from ...network import Network
from ...network.lane_costs import closed_by, cost_column
from ...results.result import number
from ...solving.session import Session
from ..families import keyed, load

AMOUNTS = ("needed", "available", "short")


@dataclass(frozen=True)
class Finding:
    """Sentences, the gravest first, and the rows of the table of shortfalls that they sum up."""

    sentences: list[str]
    rows: pd.DataFrame


def on_what_if(text: str, is_count: bool, x: np.ndarray, amounts: np.ndarray) -> Finding:
    more = f": it takes {number(amounts.max().round())} more" if is_count else ""
    return Finding([f"'{text}' cannot be kept{more}."], pd.DataFrame({"rule": [text], "short": [amounts.max()]}))


def on_own_rows(session: Session, rows: np.ndarray, x: np.ndarray, amounts: np.ndarray) -> Finding:
    every = session.problem.model.getConstrs()
    frame = pd.DataFrame({"rule": [every[row].ConstrName for row in rows[amounts > 0]], "short": amounts[amounts > 0]})
    return Finding([f"Your row {name} must give by {number(by)}." for name, by in frame.to_numpy()], frame)


def on_design(session: Session, network: Network, held: np.ndarray, x: np.ndarray, amounts: np.ndarray) -> Finding:
    sentences = []
    frames = []
    for block in blocks(network):
        if not block.binary:
            continue
        columns = block.of(session.columns)
        changed = np.isin(columns, held[amounts > 0.5])
        verbs = {True: "open", False: "shut"} if block.tag else {True: "add", False: "drop"}
        for is_on, verb in verbs.items():
            frame = tidy(network, block.over, changed & ((x[columns] > 0.5) == is_on))
            if len(frame):
                places = some(_place(row) for row in frame.to_dict("records"))
                sentences.append(f"The fixed design would have to {verb}, in {block.name}: {places}.")
                frames.append(frame.assign(table=block.name, rule=verb, short=1.0))
    return Finding(sentences, pd.concat(frames))


def on_capacity(
    problem: NetworkProblem, family: Rows, form: StandardForm, rows: np.ndarray, x: np.ndarray, amounts: np.ndarray
) -> Finding:
    """Sites that are all full are spoken of together, since which of them falls short is arbitrary."""
    schema = problem.network.schema
    used, available = load(form, rows, x)
    full = (amounts > 0) | ((available > 0) & (used >= available * (1 - 1e-9)))
    frame = keyed(problem, family, full, needed=used, available=available, short=amounts)
    roles = [role for role in schema.roles if role.name in family.axes]
    entries = form.matrix[rows].indices
    legs = [leg for leg in schema.legs if np.isin(problem.columns().flows[leg.name], entries).any()]
    amounts_made = [problem.columns().other[each.name] for each in schema.decisions if not each.binary]
    only_flows = not any(np.isin(columns, entries).any() for columns in amounts_made)
    coming_back = bool(legs) and only_flows and all(leg.reverse for leg in legs)
    keys = [key for key in keys_of(problem.network, family.over) if key not in ("site", "from", "to", "technology")]
    sentences = []
    kept = []
    for labels, group in _gravest(frame, keys):
        needed = number(group["needed"].sum())
        most = number(group["available"].sum())
        short = number(group["short"].sum())
        places = some(dict.fromkeys(map(_place, group.filter(["site", "from", "to"]).to_dict("records"))))
        if "role" in labels:
            who = f"{schema.role(labels.pop('role')).title} ({places})"
        elif "leg" in labels:
            who = f"The {labels.pop('leg')} lanes {places}"
        elif len(roles) == 1:
            who = f"{roles[0].title} ({places})"
        elif roles:
            who = f"The lanes {places}"
        else:
            who = "The network"
        wanted = f"{needed} come back" if coming_back else f"must take {needed}"
        most += _of(problem.network, labels)
        sentences.append(f"{who} can take {most}, and {wanted}: {short} short ({_source(family)}).")
        kept.append(group)
    return Finding(sentences, pd.concat(kept))


def on_amount(
    problem: NetworkProblem, family: Rows, form: StandardForm, rows: np.ndarray, x: np.ndarray, amounts: np.ndarray
) -> Finding:
    network = problem.network
    asked = np.maximum(form.row_lower[rows], -form.row_upper[rows])
    frame = keyed(problem, family, asked > 0, needed=asked, available=asked - amounts, short=amounts)
    keys = [key for key in keys_of(network, family.over) if key != "site"]
    sentences = []
    entries = form.matrix[rows].indices
    for leg in network.schema.legs:
        for role, other_end in (leg.source, 1), (leg.target, 0):
            if role in family.axes and np.isin(problem.columns().flows[leg.name], entries).any():
                alone = np.array(network.sets[role])[~network.is_open(leg).any(axis=other_end)]
                if cut_off := [site for site in alone if site in set(frame["site"][frame["short"] > 0])]:
                    sentences.append(
                        f"Every {leg.name} lane {'from' if other_end else 'to'} {some(cut_off)} is closed."
                    )
    for labels, group in _gravest(frame, keys):
        needed = number(group["needed"].sum())
        short = number(group["short"].sum())
        where = f", for example at {some(group['site'][group['short'] > 0])}" if "site" in group else ""
        what = f"{needed}{_of(network, labels)}{where}"
        sentences.append(f"{_rule_name(family)} falls {short} short of {what} ({_source(family)}).")
    return Finding(sentences, frame[frame["short"] > 0])


def on_setting(problem: NetworkProblem, family: Rows, x: np.ndarray, amounts: np.ndarray) -> Finding:
    assert family.data is not None
    name = family.data[1]
    value = problem.network.settings[name]
    if family.axes:
        return replace(on_rule(problem, family, x, amounts), sentences=[f"The setting {name} is too strict."])
    frame = keyed(problem, family, amounts > 0, needed=value + amounts, available=value + 0 * amounts, short=amounts)
    return Finding([f"The setting {name} is {number(value)}, and must be {number(value + amounts.max())}."], frame)


def on_policy(problem: NetworkProblem, family: Rows, x: np.ndarray, amounts: np.ndarray) -> Finding:
    frame = keyed(problem, family, amounts > 0, short=amounts).assign(rule=family.name)
    keys = list(keys_of(problem.network, family.over))
    sentences = []
    for _, row in frame.sort_values("short", ascending=False, kind="stable").iterrows():
        labels = row[keys].dropna().to_dict()
        times = {key: labels.pop(key) for key in ("period", "scenario") if key in labels}
        where = f" for {_place(labels)}" if labels else ""
        missed = f"it is missed by {number(row['short'])}{where}{_of(problem.network, times)}"
        sentences.append(f"The rule '{family.name}' cannot be kept: {missed} ({_source(family)}).")
    return Finding(sentences, frame)


def on_rule(problem: NetworkProblem, family: Rows, x: np.ndarray, amounts: np.ndarray) -> Finding:
    frame = keyed(problem, family, amounts > 0, short=amounts).assign(rule=family.name)
    return Finding([f"The rule '{family.name}' must give by {number(amounts.sum())} in all."], frame)


def on_lanes(network: Network, name: str, closed: np.ndarray, x: np.ndarray, amounts: np.ndarray) -> Finding:
    leg = network.schema.leg(name)
    flows = np.zeros(network.shape(leg.source, leg.target, *leg.axes))
    flows[closed] = amounts.reshape(flows[closed].shape)
    frame = tidy(network, (leg.source, leg.target, *leg.axes), flows > 0, short=flows)
    lanes = some(f"{a} → {b}" for a, b in frame[["from", "to"]].drop_duplicates().to_numpy())
    card = network["lane_costs"]
    is_needed = flows.any(axis=tuple(range(2, flows.ndim)))
    by_card = closed_by(card, leg, network.sets)[is_needed].any()
    table, column = ("lane_costs", cost_column(card)) if by_card else ("distances", "distance")
    sentence = f"Closed {name} lanes are needed, for example {lanes} (inf in the table {table})."
    return Finding([sentence], frame.assign(table=table, column=column, rule=name))


def _gravest(frame: pd.DataFrame, keys: list[str]) -> list[tuple[dict[str, str], pd.DataFrame]]:
    groups = frame.groupby(keys, sort=False) if keys else [((), frame)]
    short = [(dict(zip(keys, labels, strict=True)), group) for labels, group in groups if group["short"].any()]
    return sorted(short, key=lambda pair: -float(f"{pair[1]['short'].sum():.7g}"))


def _of(network: Network, labels: dict[str, str]) -> str:
    times = {key: labels[key] for key in ("period", "scenario") if key in labels and len(network.sets[key]) > 1}
    when = ", ".join(label if key in label.lower() else f"{key} {label}" for key, label in times.items())
    what = ", ".join(label for key, label in labels.items() if key not in ("period", "scenario"))
    text = f" of {what}" if what else ""
    if when:
        text += f" in {when}"
    return text


def _place(row: dict[str, str]) -> str:
    name = f"{row['from']} → {row['to']}" if "from" in row else row.get("site", "")
    others = {key: label for key, label in row.items() if key not in ("site", "from", "to") and pd.notna(label)}
    rest = ", ".join(f"{key} {label}" for key, label in others.items())
    return f"{name} ({rest})" if name and rest else name or rest


def _rule_name(family: Rows) -> str:
    return repr(family.name.split(" (")[0])


def _source(family: Rows) -> str:
    return ".".join(family.data or ())
