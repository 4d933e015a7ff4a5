"""Small questions that between them use every rule."""

import warnings

import symaoi
from symaoi.problems.problem import Problem

CLOCK, POISSON, ON_OFF = "Periodic(1, 4)", "Poisson(1, 4)", "OnOff(2, 1, 1/2)"
PERIODIC, BUCKET = "Periodic(l, w)", "Envelopes(b + r*t, r*Max(0, t - u))"
RENEWAL, FLUID = "Renewal(1, Erlang(2, 1/2))", "MarkovSource([[-1, 1], [2, -2]], [0, 1])"
CYCLE = "MarkovChannel([[-1, 1, 0], [0, -2, 2], [3, 0, -3]], [0, 1, 3])"
TIMED = "ServiceTime(Exponential(1))"
BUSY = "FIFO(Rate(1), TokenBucket(1, 4/5))"
UNLIKE = ", ".join(f"LatencyRate(R{n}, T{n})" for n in range(5))

MODELS = {
    "link": (CLOCK, "Lossy(Rate(1), 1)"),
    "latency": (PERIODIC, "LatencyRate(R, T)"),
    "bucket": (BUCKET, "Tandem(LatencyRate(R, T), Rate(c))"),
    "jitter": ("Periodic(1, 4, jitter=5)", "Tandem(Lossy(Rate(1), 2), Lossy(Rate(2), 2), Rate(3))"),
    "priority": (CLOCK, "Priority(WeightedShare(Rate(4), 1/2), Periodic(1, 2), blocking=1)"),
    "fifo": (CLOCK, "FIFO(DeficitRoundRobin(Rate(4), 1, 1, 1), Periodic(1, 2))", "delay"),
    "peak rate": ("Envelopes(Min(1 + 3*t, b + t), 0)", "LatencyRate(2, 1)", "backlog"),
    "unlike": ("Envelopes(b + r*t, 0)", f"Tandem({UNLIKE})", "delay"),
    "pace": (PERIODIC, "Tandem(ServiceCurve(l*floor(t/P)), repeat=H)"),
    "unrelated": (PERIODIC, "TDMA(2, 1, P)", "delay"),
    "far apart": (
        "Periodic(1, 10)",
        "Priority(Priority(Rate(1), Periodic(1, 101)), Periodic(1, 103))",
        "delay",
    ),
    "line": (PERIODIC, "Tandem(TDMA(2, 1, P), Rate(c))", "delay"),
    "cells": ("Envelopes(B, 0)", "ServiceCurve(Min(R*Max(0, t - T), C))", "delay"),
    "two limits": ("Envelopes(Min(l*ceiling(t/w), M + p*t), l*floor(t/w), packet=l)", "LatencyRate(R, T)"),
    "no idling": ("Envelopes(1 + t, t/2)", "Rate(2)"),
    "channel": (CLOCK, ON_OFF),
    "optimised": (CLOCK, ON_OFF, "age", "optimised"),
    "optimised source": (POISSON, "Rate(1)", "age", "optimised"),
    "limit": (CLOCK, "MgfService(1, 2)", "age", "optimised"),
    "source": (POISSON, "Lossy(Rate(1), p=1/4)"),
    "shared": (CLOCK, f"Priority({ON_OFF}, Periodic(1, 8), 2)", "delay"),
    "capped": (CLOCK, f"Tandem({ON_OFF}, LatencyRate(1, 1))", "age", "martingale"),
    "joint": (POISSON, f"Lossy({ON_OFF}, p=1/4)", "age", "martingale"),
    "joint and shared": (
        RENEWAL,
        "Priority(Slotted(Bernoulli(1/2, 3), 1), Poisson(1, 8))",
        "age",
        "martingale",
    ),
    "fluid": (FLUID, ON_OFF, "age", "martingale"),
    "renewal": (RENEWAL, "Rate(1)"),
    "stated": ("MgfSource(1, 1/4, packet=1, idle=exp(-t))", "Rate(1)"),
    "tandem": (CLOCK, f"Tandem({ON_OFF}, repeat=3)"),
    "mixed tandem": (POISSON, "Tandem(Priority(Rate(2), Poisson(1, 2)), LatencyRate(1, 1))"),
    "lossy tandem": (POISSON, f"Lossy(Tandem({CYCLE}, Rate(2)), 1)"),
    "slots": (RENEWAL, "Priority(Slotted(Bernoulli(1/2, 2), 1), Periodic(1, 8))", "backlog", "martingale"),
    "three states": ("Envelopes(t/2, t/2)", f"Tandem({CYCLE}, Rate(2))", "delay", "martingale"),
    "symbolic tandem": ("Poisson(l, w)", "Tandem(OnOff(c, lambda, mu), repeat=H)"),
    "symbolic cross": ("Renewal(l, Erlang(2, a))", "Lossy(Priority(Rate(c), Poisson(l, w), m), p=p)"),
    "many hops": (PERIODIC, "Lossy(Tandem(Rate(c), repeat=H), eta)"),
    "staircases": (PERIODIC, "Tandem(ServiceCurve(l*floor(t/w)), Rate(c))", "delay"),
    "restless": ("MarkovSource([[-1, 1], [2, -2]], [1/4, 1])", ON_OFF, "age", "martingale"),
    "small packets": ("Renewal(0.0109, Erlang(5, 8.71))", f"Tandem({ON_OFF}, Rate(1))", "backlog"),
    "fluid tandem": (FLUID, f"Tandem({ON_OFF}, repeat=2)", "backlog"),
    "M/M/1": ("Poisson(1, 1/lambda)", "ServiceTime(Exponential(mu))", "age", "martingale"),
    "M/M/1 on average": (POISSON, TIMED, "mean age", "martingale"),
    "G/G/1": (RENEWAL, "ServiceTime(Gamma(1/2, 1))", "age", "martingale"),
    "peaks on average": (POISSON, "Lossy(ServiceTime(Geometric(1/2)), p=1/4)", "mean peak_age", "martingale"),
    "D/M/1": ("Periodic(Exponential(1), 2)", "LatencyRate(1, 1)", "age", "martingale"),
    "queues": (RENEWAL, f"Tandem({TIMED}, Delay(2), {ON_OFF})", "age", "martingale"),
    "queues on average": (CLOCK, f"Tandem({TIMED}, repeat=2)", "mean age"),
    "sizes": ("Poisson(Uniform(0, 2), 4)", f"Priority({ON_OFF}, Poisson(1, 8))", "peak_age"),
    "latest": (POISSON, f"Latest(Lossy({TIMED}, p=1/4))"),
    "latest on average": (POISSON, "Latest(ServiceTime(PoissonCount(2)))", "mean age"),
    "preempted": (POISSON, "Latest(ServiceTime(Erlang(3, 3)), preempt=True)"),
    "latest channel": (POISSON, f"Latest({ON_OFF})"),
    "latest link": (PERIODIC, "Latest(Rate(c))"),
    "peaks": (CLOCK, "Rate(1)", "peak_age"),
    "D/E/1": (CLOCK, "ServiceTime(Erlang(2, 2))"),
    "far away": (CLOCK, f"Tandem({ON_OFF}, Delay(7))", "peak_age", "martingale"),
    "channel on average": (CLOCK, f"Lossy({ON_OFF}, p=1/4)", "mean age", "martingale"),
    "in turn": (CLOCK, f"Alternate({TIMED}, repeat=3)", "age", "martingale"),
    "copies": (CLOCK, f"Duplicate({TIMED}, ServiceTime(Erlang(2, 2)), repeat=2)", "age", "martingale"),
    "dependent paths": (POISSON, f"Alternate({TIMED}, Rate(1))", "age", "martingale"),
    "sure paths": (PERIODIC, "Alternate(Rate(c), repeat=n)"),
    "window": ("TokenBucket(b, r)", "Window(LatencyRate(R, T), W)", "backlog"),
    "stop and wait": ("Periodic(1, 10, jitter=12)", "Window(Tandem(Rate(1), LatencyRate(2, 3)), 3/2)"),
    "stretch": (
        PERIODIC,
        "Priority(Tandem(Rate(c), LatencyRate(R, T)), TokenBucket(b, r, 2), 2, blocking=1)",
    ),
    "whole packets": ("Periodic(1, 10, jitter=15)", "Tandem(TDMA(1, 1, 5), repeat=2)", "age", "best"),
    "lags": (
        "TokenBucket(10, 1/10)",
        f"Tandem({BUSY}, FIFO(Rate(2), TokenBucket(1, 1/10)), repeat=2)",
        "delay",
        "best",
    ),
    "two ways": (
        "TokenBucket(b, r)",
        "Tandem(FIFO(Rate(c), TokenBucket(b2, r2)), repeat=H)",
        "delay",
        "best",
    ),
    "response time": (
        "Periodic(l, 10)",
        "Lossy(Priority(Priority(Rate(1), Periodic(1, 4)), Periodic(1, 5)), 1)",
        "age",
        "best",
    ),
    "in order": (CLOCK, f"FIFO(Priority({ON_OFF}, Periodic(1, 9)), {POISSON})", "age", "best"),
    "lossy channel": (CLOCK, f"Lossy({ON_OFF}, p=1/4)", "age", "best"),
    "thinned": (POISSON, "Lossy(FIFO(Rate(1), Periodic(1, 3)), p=1/4)", "age", "best"),
    "stages": (
        "Periodic(1, 4, jitter=1)",
        f"Lossy(Tandem(FIFO(Rate(2), {CLOCK}), Tandem(FIFO(Rate(1), {POISSON}), repeat=2), {ON_OFF}), p=1/9)",
        "age",
        "best",
    ),
    "random stretch": (
        RENEWAL,
        f"FIFO(Tandem(Priority(Tandem(Rate(3), {ON_OFF}), Periodic(1, 9)), Rate(2)), {POISSON})",
        "mean age",
    ),
    "stretch in a tandem": (
        FLUID,
        f"Tandem(Priority(Tandem({ON_OFF}, repeat=2), {POISSON}), Rate(2))",
        "backlog",
    ),
    "links in a stretch": (
        RENEWAL,
        f"Lossy(Priority(Tandem(Rate(1), TDMA(4, 1, 2)), {POISSON}), p=1/9)",
        "age",
        "best",
    ),
    "lone stage": (FLUID, f"FIFO({ON_OFF}, {POISSON})", "delay", "best"),
    "bucket in order": (
        "TokenBucket(3, 1/4, 1)",
        f"Tandem(FIFO(Rate(1), {POISSON}), {ON_OFF})",
        "delay",
        "best",
    ),
    "bounded gaps": ("Renewal(1, Uniform(1, 9))", "GilbertElliott(2, 1, 1, 1)", "delay", "least"),
}


def derived(name):
    source, service, metric, method = (*MODELS[name], *("age", "union")[len(MODELS[name]) - 2 :])
    with warnings.catch_warnings(action="ignore"):
        if method == "least":  # the route that wins at a small epsilon
            return symaoi.Bound(Problem(source, service, metric=metric, method="best", epsilon="1e-9"))
        bound = getattr(symaoi, metric.split()[-1])(
            source, service, method=method.replace("optimised", "union")
        )
        bound = bound.mean() if metric.startswith("mean") else bound
    return bound.optimize() if method == "optimised" else bound
