"""Measures asmop without rivals: its time, its memory, and how its time grows."""
import json
import subprocess
import sys
from typing import TypedDict

from workloads import Workload

RUNS = 5
MOST_GROWTH = 15  # in time, for ten times the input


class Fit(TypedDict):
    """What is used of asmop's JSON, and the peak of its resident memory."""
    solve_seconds: float
    load_seconds: float
    passes: float
    features: list[str]
    coefficients: list[float]
    intercept: float
    objectives: list[dict[str, float]]
    peak_bytes: int


def fit_once(asmop: str, w: Workload) -> Fit:
    # A direct child would count this process's memory in its peak.
    command = ["time", "-f", "%M", asmop, "fit", "--json", "--lambda", str(w.lam), *w.arguments]
    if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
        sys.exit(f"{asmop} failed: {done.stderr}")
    return {**json.loads(done.stdout), "peak_bytes": 1024 * int(done.stderr.split()[-1])}


def timed_fit(asmop: str, w: Workload) -> Fit:
    """The run with the median time."""
    return sorted((fit_once(asmop, w) for _ in range(RUNS)), key=lambda f: f["solve_seconds"])[RUNS // 2]


def memory(fit: Fit, w: Workload) -> str:
    return f"peak {fit['peak_bytes'] / 1e6:.0f} MB (limit {3 * w.compact / 1e6 + 100:.0f})"


def growth(asmop: str, tenth: Workload, whole: Workload) -> str:
    small, large = timed_fit(asmop, tenth), timed_fit(asmop, whole)
    a, b = small["solve_seconds"], large["solve_seconds"]
    return f"{a:.3f} s to {b:.3f} s, {b / a:.1f} times as long (limit {MOST_GROWTH}), {memory(large, whole)}"


def against(asmop: str, other: str, w: Workload) -> str:
    ours, theirs = timed_fit(asmop, w), timed_fit(other, w)
    sides = (f"{f['solve_seconds']:.3f} s, load {f['load_seconds']:.2f} s, {memory(f, w)}" for f in (ours, theirs))
    return f"{theirs['solve_seconds'] / ours['solve_seconds']:.1f}x: " + "; the other ".join(sides)
