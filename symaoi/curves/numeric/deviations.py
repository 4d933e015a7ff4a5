"""How far apart two polylines come. None stands for infinity."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq

from symaoi.curves.numeric.pieces import ONE, ZERO, corners, scaled, since, summed, turned, with_ends
from symaoi.curves.numeric.pointwise import MINUS_ONE
from symaoi.curves.numeric.polyline import Polyline, short_step
from symaoi.curves.numeric.transforms import final_level, horizon, inverse


def vertical(f: Polyline, g: Polyline, end: fmpq | None = None) -> fmpq | None:
    """The supremum of f - g, over [0, end] if an end is given."""
    if f.rate <= g.rate:
        end = horizon(f, g) if end is None else min(end, horizon(f, g))
    if end is None:
        return None
    return max(value for _, value in corners(summed(f.until(end), scaled(g.until(end), MINUS_ONE)), end))


@lru_cache(maxsize=8)
def horizontal(upper: Polyline, service: Polyline, lost: fmpq | None = None) -> fmpq | None:
    """The longest wait until the service reaches the arrivals, or, with `lost`, exceeds them by that much.

    Cached: a derivation asks whether it is finite, and then for its value.
    """
    most, capacity = final_level(upper), final_level(service)
    if capacity is not None and (
        most is None or (most > capacity if lost is None else most + lost >= capacity)
    ):
        return None
    waits = inverse(service, upper=False) if lost is None else inverse(service, upper=True).later(lost)
    return vertical(waits, inverse(upper, upper=False), most)


def idle(lower: Polyline, service: Polyline, lost: fmpq) -> fmpq | None:
    """sup{s + t : s > 0, t >= 0, lower(s) + service(t) <= lost}, or 0 if there are none."""
    silences = inverse(lower, upper=True)
    at_once, most, capacity = lower.piece_at(ZERO).right, final_level(lower), final_level(service)
    if most is not None and most <= lost:
        return None
    if silences.piece_at(lost).point == 0:
        return ZERO
    # Where the lower envelope rises from the start, its first level is only approached.
    reached = silences.piece_at(at_once).point > 0
    if capacity is not None and (capacity < lost - at_once or (reached and capacity == lost - at_once)):
        return None
    waits = scaled(turned(inverse(service, upper=True).until(lost), lost), MINUS_ONE)
    totals = corners(since(summed(silences.until(lost), waits), at_once), lost)
    return max(value for index, (_, value) in enumerate(totals) if index or reached)


def place_above(f: Polyline, g: Polyline) -> fmpq | None:
    """A time t > 0 with f(t) > g(t), if there is one."""
    if f.rate > g.rate:
        return fmpq((max(ZERO, g.band[1] - f.band[0]) / (f.rate - g.rate)).floor() + 1)
    end = horizon(f, g)
    for piece, stop in with_ends(summed(f.until(end), scaled(g.until(end), MINUS_ONE))):
        if piece.x > 0 and piece.point > 0:
            return piece.x
        low, high = piece.x, end if stop is None else stop
        if low < high and max(piece.right, piece.line(high)) > 0:
            if min(piece.right, piece.line(high)) < 0:
                root = low - piece.right / piece.slope
                low, high = (root, high) if piece.slope > 0 else (low, root)
            return (low + high) / 2
    return None


def place_of_fall(f: Polyline) -> fmpq | None:
    """A time at which f decreases, if there is one."""
    step = short_step(f)
    end, level = f.start(step) + step, f.piece_at(ZERO).point
    for piece, stop in with_ends(f.until(end)):
        if not level <= piece.point <= piece.right:
            return piece.x
        if piece.slope < 0:
            return piece.x + ((stop or piece.x + 2 * min(step, ONE)) - piece.x) / 2
        level = piece.line(stop or end)
    return None
