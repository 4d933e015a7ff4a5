"""Packets through slotted links, tick by tick, under many phases. It shares no code with the product."""

import random
from dataclasses import dataclass


@dataclass(frozen=True)
class Flow:
    size: int
    period: int
    jitter: int = 0

    def __str__(self):
        return f"Periodic({self.size}, {self.period}, jitter={self.jitter})"

    def arrivals(self, chance, end):
        """Late until some time and early from then on, or the reverse, which bunches or spreads packets."""
        turn, lags = chance.randrange(end), chance.sample([0, self.jitter], 2)
        due = range(chance.randrange(self.period), end, self.period)
        return sorted(time + lags[time > turn] for time in due)


@dataclass(frozen=True)
class Link:
    """One unit of data in each of `slot` ticks of every `cycle`."""

    slot: int = 1
    cycle: int = 1

    def __str__(self):
        return "Rate(1)" if self.slot == self.cycle else f"TDMA(1, {self.slot}, {self.cycle})"


@dataclass(frozen=True)
class Path:
    """Links, or shorter paths, in series. A `cross` flow passes them all; a `window` holds the flow back."""

    parts: tuple
    scheduler: str = ""
    cross: Flow | None = None
    window: int = 0

    def __str__(self):
        inner = f"Tandem({', '.join(map(str, self.parts))})" if len(self.parts) > 1 else str(self.parts[0])
        inner = f"{self.scheduler}({inner}, {self.cross})" if self.cross else inner
        return f"Window({inner}, {self.window})" if self.window else inner


def _flatten(path, links, crossing, depth=1):
    """Inner flows of priority go first. FIFO flows have the rank of the flow itself, 0."""
    if isinstance(path, Link):
        links.append(path)
        return
    first = len(links)
    for part in path.parts:
        _flatten(part, links, crossing, depth + 1)
    if path.cross:
        crossing.append((path.cross, first, len(links) - 1, depth * (path.scheduler == "Priority")))


def _departures(flow, path, chance, end):
    links, crossing = [], []
    _flatten(path, links, crossing)
    phases, queues, due = [chance.randrange(link.cycle) for link in links], [[] for _ in links], {}
    for own, first, last, rank in crossing:
        for time in own.arrivals(chance, end):
            due.setdefault(time, []).append((first, {"size": own.size, "last": last, "rank": rank}))
    sent, done, admitted = flow.arrivals(chance, end), [], 0
    for now in range(end):
        while admitted < len(sent) and sent[admitted] <= now:
            if path.window and (admitted - len(done) + 1) * flow.size > path.window:
                break
            packet = {"size": flow.size, "last": len(links) - 1, "rank": 0, "own": True}
            due.setdefault(now, []).append((0, packet))
            admitted += 1
        for hop, packet in sorted(due.pop(now, []), key=lambda pair: "own" in pair[1]):
            queues[hop].append(packet | {"left": packet["size"]})
        for hop, (link, queue) in enumerate(zip(links, queues, strict=True)):
            if queue and (now + phases[hop]) % link.cycle < link.slot:
                place = max(range(len(queue)), key=lambda n: (queue[n]["rank"], -n))
                queue[place]["left"] -= 1
                if queue[place]["left"]:
                    continue
                if (packet := queue.pop(place))["last"] > hop:
                    due.setdefault(now + 1, []).append((hop + 1, packet))
                elif "own" in packet:
                    done.append(now + 1)
    return sent, done


def worst(flow, path, tries=150, end=130):
    """The largest age and the largest delay that were seen."""
    chance, age, delay = random.Random(0), 0, 0
    for _ in range(tries):
        sent, done = _departures(flow, path, chance, end)
        delay = max([delay, *(left - came for came, left in zip(sent, done, strict=False))])
        age = max([age, *(left - came for came, left in zip(sent, done[1:], strict=False))])
    return {"age": age, "delay": delay}


FAMILIES = ("slots", "fifo", "fifo hops", "stretch", "fifo stretch", "nested", "window")


def system(seed, family):
    """A flow and a path, which may be overloaded."""
    chance = random.Random(seed)

    def flow():
        size, period = chance.randint(1, 3), chance.choice([8, 12, 16, 24])
        return Flow(size, period, chance.choice([0, 0, period // 2, period + 3]))

    def link():
        cycle = chance.choice([2, 3, 4, 6])
        return (
            Link() if family != "slots" and chance.random() < 0.6 else Link(chance.randint(1, cycle), cycle)
        )

    def several(make):
        return tuple(make() for _ in range(chance.randint(2, 3)))

    def fifo():
        return Path((link(),), "FIFO", flow())

    def stretch():
        return Path(several(link), "Priority", flow())

    paths = {
        "slots": lambda: Path(several(link)),
        "fifo": fifo,
        "fifo hops": lambda: Path(several(fifo)),
        "stretch": stretch,
        "fifo stretch": lambda: Path(several(link), "FIFO", flow()),
        "nested": lambda: Path((stretch(), link()), chance.choice(["FIFO", "Priority"]), flow()),
        "window": lambda: Path(several(link), window=chance.randint(3, 7)),
    }
    return flow(), paths[family]()
