"""Coordinates that are a placeholder, the wrong way round, or degrees under the names x and y."""

from __future__ import annotations

import functools
from importlib import resources

import numpy as np
import pandas as pd

from ....files.findings import Log
from ....files.names import some
from ....files.sheets import Sheet
from ...distances import between
from ...sets import site_names
from ..checking import Contents

FAR = 500.0  # km. No land is nearer than this to latitude 0, longitude 0
CELL = 0.25  # degrees, of land.npz: see data/outlines/README.md


def doubt_coordinates(contents: Contents, log: Log) -> None:
    sheet = contents.sheets["locations"]
    places = sheet.frame[sheet.frame["site"].isin(site_names(contents.schema, contents.sets))]
    if places.empty:
        return
    is_globe = "latitude" in places
    points = places[["latitude", "longitude"] if is_globe else ["x", "y"]].to_numpy(float)
    is_null = ~points.any(axis=1)
    others = points[~is_null]
    if is_null.any() and _is_far_from_origin(others, is_globe):
        cause = "is at 0, 0, which looks like a place that was not found. Give the true coordinates"
        _warn(sheet, places[is_null], cause, log)
    if not is_globe:
        if _look_like_degrees(others) and not _are_listed(places["site"], contents):
            cause = "x and y look like degrees, and then lanes are not in km. If so, name them longitude and latitude"
            log.warn(sheet.where, cause)
    elif _are_all_swapped(others):
        cause = "many sites lie at sea, and none would if latitude and longitude changed places. Are they swapped?"
        log.warn(sheet.where, cause)
    elif (is_swapped := _would_fit(others, others[:, ::-1])).any():
        cause = "is far from the other sites, and would be among them if latitude and longitude changed places"
        _warn(sheet, places[~is_null][is_swapped], cause, log)
    elif (lacks_sign := _lack_sign(others)).any():
        cause = "lies at sea, and would be among the other sites if a coordinate changed its sign"
        _warn(sheet, places[~is_null][lacks_sign], cause, log)


def _warn(sheet: Sheet, rows: pd.DataFrame, cause: str, log: Log) -> None:
    first, *others = map(repr, rows["site"])
    also = f". So too {some(others, 3)}" if others else ""
    log.warn(sheet.where, f"{first} {cause}{also}", rows.index[0])


def _is_far_from_origin(points: np.ndarray, is_globe: bool) -> bool:
    """On a plane the origin is a natural place for a site, unless all the others huddle far from it."""
    lengths = between(points, np.zeros(2), is_globe)
    if is_globe:
        return bool(np.all(lengths > FAR))
    return len(points) >= 4 and lengths.min() > 3 * np.hypot(*np.ptp(points, axis=0)) > 0


def _are_listed(sites: pd.Series, contents: Contents) -> bool:
    """Whether `distances` has them all. The coordinates may then serve only the map."""
    if "distances" not in contents.sheets:
        return False
    lanes = contents.sheets["distances"].frame
    lanes = lanes[np.isfinite(lanes["distance"])]
    return bool((sites.isin(lanes["from"]) | sites.isin(lanes["to"])).all())


def _look_like_degrees(points: np.ndarray) -> bool:
    """They have decimals and, read as degrees either way round, lie on land in one part of the world.

    A grid of the user's own starts near its origin.
    """
    points = np.unique(points, axis=0)
    if len(points) < 3 or np.mean(points * 2 % 1 != 0) < 0.6:
        return False
    for degrees in points, points[:, ::-1]:
        span = np.ptp(degrees, axis=0)
        is_compact = np.all(span < (40, 70)) and np.hypot(*degrees.mean(axis=0)) > 0.75 * np.hypot(*span)
        if np.all(np.abs(degrees) <= (90, 180)) and is_compact and _is_land(degrees).mean() >= 0.9:
            return True
    return False


def _are_all_swapped(points: np.ndarray) -> bool:
    points = np.unique(points, axis=0)
    if len(points) < 2 or np.abs(points).max() > 90:
        return False
    is_at_sea = ~_is_land(points)
    return bool(is_at_sea.sum() >= max(2, len(points) / 5) and _is_land(points[:, ::-1]).mean() >= 0.98)


def _lack_sign(points: np.ndarray) -> np.ndarray:
    """Only at sea, since Beijing with the other sign is in Nevada."""
    return ~_is_land(points) & (_would_fit(points, points * (1, -1)) | _would_fit(points, points * (-1, 1)))


def _would_fit(points: np.ndarray, mended: np.ndarray) -> np.ndarray:
    """Which lie far outside the cloud of sites, and inside it once they are mended."""
    if len(points) < 3:
        return np.zeros(len(points), dtype=bool)
    centre = np.median(points, axis=0)
    given = between(points, centre, is_globe=True)
    turned = between(mended, centre, is_globe=True)
    reach = max(3 * float(np.median(given)), FAR)
    could_be = (np.abs(mended[:, 0]) <= 90) & _is_land(mended)
    return could_be & (given > reach) & (turned < np.minimum(reach, given / 2))


def _is_land(points: np.ndarray) -> np.ndarray:
    land = _land()
    rows, columns = ((points + np.array([90, 180])) // CELL).astype(int).T
    return land[rows.clip(0, len(land) - 1), columns % land.shape[1]]


@functools.cache
def _land() -> np.ndarray:
    with resources.files(__package__).joinpath("land.npz").open("rb") as file, np.load(file) as stored:
        return np.unpackbits(stored["land"], axis=1).astype(bool)
