"""Filling in what a travel matrix leaves out. A simulation needs a time between any two nodes."""

from pathlib import Path

import numpy as np

from moveup_contracts.arrays import Bools, Floats
from moveup_contracts.errors import InputError
from moveup_contracts.geo import Nearest
from moveup_contracts.notes import note, some
from moveup_contracts.travel import NO_ROUTE_S, Travel
from moveup_offline.files.nodes import Nodes

FAR_S = 300
_MOST_OFF = 8  # about halfway from seconds to minutes, in ratio


def completed(given_s: Floats, nodes: Nodes, base: Travel, path: Path) -> Floats:
    """Complete a matrix from `read_matrix` in place, and say how.

    A period's matrix takes what it lacks from the measured `base`. In any other, a pair that is
    missing although its origin and its destination are listed has no route, as in a GIS export.
    """
    if base.measured_s is not None:
        np.copyto(given_s, base.measured_s, where=np.isnan(given_s))
    elif np.isnan(given_s).any():
        _fill(given_s, nodes, base, path)
    stays = np.diagonal(given_s)
    np.fill_diagonal(given_s, np.where(stays < NO_ROUTE_S, stays, 0))
    np.minimum(given_s, NO_ROUTE_S, out=given_s)
    report_no_routes(given_s, nodes, path)
    return given_s


def report_no_routes(seconds: Floats, nodes: Nodes, path: Path | None) -> int:
    """Tell the user about the pairs with no route, and count them."""
    blocked = seconds >= NO_ROUTE_S
    if not (count := int(blocked.sum())):
        return 0
    origin, destination = (nodes.labels[at] for at in divmod(int(blocked.argmax()), len(nodes)))
    cut_off = np.flatnonzero(blocked[nodes.sites.node, : len(nodes.zones)].all(axis=0))
    zones = f"; no site reaches zone {some([nodes.labels[z] for z in cut_off])}"
    message = f"no route for {count:,} of the pairs, such as {origin} to {destination}"
    note(message + (zones if len(cut_off) else ""), path)
    return count


def _fill(seconds: Floats, nodes: Nodes, curve: Travel, path: Path) -> None:
    given = ~np.isnan(seconds)
    is_origin, is_destination = np.array([given.any(axis=1), given.any(axis=0)])
    listed = is_origin | is_destination
    if missing := [nodes.labels[zone] for zone in np.flatnonzero(~listed[: len(nodes.zones)])]:
        raise InputError(f"there are no times for zone {some(missing)}", path)
    np.fill_diagonal(given, False)
    if not _is_triangle(given):
        seconds[np.isnan(seconds) & np.outer(is_origin, is_destination)] = np.inf
    np.fill_diagonal(seconds, np.nan_to_num(np.diagonal(seconds), posinf=0))
    mirrored = np.isnan(seconds) & ~np.isnan(seconds.T)
    seconds[mirrored] = seconds.T[mirrored]
    if mirrored.any():
        note(f"{mirrored.sum():,} pairs are not given, and take the time of the way back", path)
    unknown = np.isnan(seconds) & np.outer(listed, listed)
    if unknown.any():
        usable = given & np.isfinite(seconds)
        scale = seconds[usable].sum() / max(curve.matrix_s[usable].sum(), 1) or 1
        seconds[unknown] = scale * curve.matrix_s[unknown]
        note(f"{unknown.sum():,} pairs are not given either way, and follow from distance", path)
    if not listed.all():
        _borrow_nearest(seconds, listed, nodes)
        absent = some([nodes.labels[node] for node in np.flatnonzero(~listed)])
        note(f"not in the matrix, and given the times of the nearest zone: {absent}", path)


def _is_triangle(given: Bools) -> bool:
    """Whether the matrix gives nearly every pair of its places, in one direction only."""
    count = int((given.any(axis=0) | given.any(axis=1)).sum())
    return bool((given ^ given.T).sum() >= 0.9 * count * (count - 1))


def _borrow_nearest(seconds: Floats, listed: Bools, nodes: Nodes) -> None:
    absent = np.flatnonzero(~listed)
    nearest = Nearest(nodes.zones.lat, nodes.zones.lon).find(nodes.lat, nodes.lon)[0][absent]
    seconds[absent] = seconds[nearest]
    seconds[:, absent] = seconds[:, nearest]


def doubt_about_unit(given_s: Floats, base: Travel) -> str | None:
    """Why the times do not look like seconds, if they do not. It judges by a sample of nodes."""
    sample = np.arange(0, len(given_s), len(given_s) // 500 + 1)
    given_s, expected_s = given_s[np.ix_(sample, sample)], base.between(sample, sample)
    usable = (expected_s > FAR_S) & (given_s > 0) & np.isfinite(given_s)
    if usable.any() and (off := np.median(expected_s[usable] / given_s[usable])) > _MOST_OFF:
        return f"as seconds, the times are {off:.0f} times too short for the distances"
    return None
