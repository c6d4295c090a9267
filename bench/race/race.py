"""Times asmop beside the fastest rival, to the same accuracy.

Usage: race.py [--growth | --against OTHER] ASMOP FOLDER [WORKLOAD...]

tolerances.json lists, for each workload, the likeliest rivals, with the loosest tolerance to try.
A workload that it lacks gets a search over all rivals, which takes minutes.

A rival minimises the weighted sum of the groups' losses. It is handed the optimal weights, a ready
matrix and the loosest tolerance that brings it within 1e-6 (relative) of the optimum. Its minimum is
also a lower bound on the largest loss, so it certifies asmop's answer.

Needs Debian's python3-sklearn, python3-pandas, r-cran-glmnet, r-cran-dslabs, wordnet-base and dataset-fashion-mnist,
GNU time, and adult.csv.gz in the folder ASMOP_TESTDATA.
"""
import os

for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE", "OPENBLAS_NUM_THREADS"):  # they slow the rivals
    os.environ.pop(name, None)

import argparse
import json
import multiprocessing
import signal
import subprocess
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
import scipy.sparse as sp
from sklearn.linear_model import LogisticRegression

from alone import against, growth, memory, timed_fit
from workloads import WORKLOADS, Workload, prepare

ACCURACY = 1e-6
KNOWN = Path(__file__).with_name("tolerances.json")
Rival = Callable[[float], tuple[float, np.ndarray]]  # a tolerance to seconds and (coefficients, intercept)

GLMNET = """suppressMessages(library(glmnet)); a <- commandArgs(TRUE); setwd(a[1]); n <- as.numeric(a[-1])
get <- function(f, what="double", size=8) readBin(f, what, file.size(f) / size, size)
x <- if (n[5]) sparseMatrix(i=get("i", "integer", 4), p=get("p", "integer", 4), x=get("x"), dims=n[1:2], index1=FALSE) else matrix(get("x"), n[1])
y <- get("y"); w <- get("w")
s <- system.time(m <- glmnet(x, y, "binomial", weights=w, alpha=0, lambda=n[3], standardize=FALSE, thresh=n[4]))
writeBin(c(s[["elapsed"]], as.numeric(m$beta), m$a0), "out")"""


@dataclass
class Outcome:
    seconds: float  # asmop's, once the files are read
    load_seconds: float
    passes: float
    memory: str
    rivals: dict[str, float]  # seconds, of those that finished in time
    tolerances: dict[str, float]  # of those near the best

    @property
    def ratio(self) -> float:
        return min(self.rivals.values()) / self.seconds

    def __str__(self) -> str:
        rivals = ", ".join(f"{n} {s:.2f}" for n, s in sorted(self.rivals.items(), key=lambda r: r[1]))
        return f"{self.ratio:.1f}x: {self.seconds:.3f} s, {self.passes:.0f} passes, load {self.load_seconds:.2f} s, {self.memory}; {rivals}"


def scikit(w: Workload, weights: np.ndarray, X: np.ndarray | sp.csr_matrix, **options: object) -> Rival:
    def fit(tol: float) -> tuple[float, np.ndarray]:
        model = LogisticRegression(C=1 / (w.lam * len(w.y)), tol=tol, max_iter=2000, **options)
        start = time.perf_counter()
        model.fit(X, w.y, sample_weight=weights * len(w.y))
        return time.perf_counter() - start, np.r_[model.coef_[0], model.intercept_]

    return fit


def glmnet(w: Workload, weights: np.ndarray, X: np.ndarray | sp.csr_matrix, folder: Path) -> Rival:
    (folder := folder / "glmnet").mkdir(exist_ok=True)
    arrays = {"x": X.T} if not sp.issparse(X) else {"x": (c := X.tocsc()).data, "i": c.indices, "p": c.indptr}
    for name, a in {**arrays, "y": w.y, "w": weights}.items():
        a.astype(np.int32 if name in "ip" else float).tofile(folder / name)

    def fit(tol: float) -> tuple[float, np.ndarray]:
        subprocess.run(["Rscript", "-e", GLMNET, *map(str, (folder, *X.shape, w.lam, tol**2, int(sp.issparse(X))))], check=True)
        out = np.fromfile(folder / "out")
        return out[0], out[1:]

    return fit


def rivals_for(w: Workload, weights: np.ndarray, folder: Path) -> dict[str, tuple[Rival, float]]:
    """Each rival that suits the shape, likeliest first, with its loosest tolerance."""
    X, sparse = w.X.astype(float), sp.issparse(w.X)
    found = {"newton-cholesky": (scikit(w, weights, X, solver="newton-cholesky"), 1e-3)} if X.shape[1] <= 2000 else {}
    found["newton-cg"] = scikit(w, weights, w.X, solver="newton-cg"), 1e-3 * len(w.y)
    found["lbfgs"] = scikit(w, weights, X, solver="lbfgs"), 1e-4 * len(w.y)
    found["LIBLINEAR"] = scikit(w, weights, X, solver="liblinear", intercept_scaling=100), 1e-3
    if sparse:
        found["LIBLINEAR dual"] = scikit(w, weights, X, solver="liblinear", dual=True, intercept_scaling=3), 1.0
    if sparse or X.shape[1] <= 200:
        found["glmnet"] = glmnet(w, weights, X, folder), 1e-3
    return found


def attempt(rival: Rival, tol: float, patience: float) -> tuple[float, np.ndarray] | None:
    """Runs a rival in a child process, which is ended once it has lost."""
    def work() -> None:
        os.setpgrp()  # so that R is ended with it
        theirs.send(rival(tol))

    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.Process(target=work)
    child.start()
    if not (result := ours.recv() if ours.poll(patience) else None):
        os.killpg(child.pid, signal.SIGKILL)
    child.join()
    return result


def losses(w: Workload, x: np.ndarray) -> np.ndarray:
    rows = np.logaddexp(0, -w.y * (w.X @ x[:-1] + x[-1]))
    return np.bincount(w.group, rows) / np.bincount(w.group) + w.lam / 2 * x[:-1] @ x[:-1]


def race(asmop: str, w: Workload, folder: Path, known: dict[str, float]) -> Outcome:
    """Runs the rivals in known at their tolerances, or all of them if it is empty."""
    warnings.simplefilter("ignore")  # loose tolerances do not converge
    fit = timed_fit(asmop, w)
    largest = losses(w, np.r_[fit["coefficients"], fit["intercept"]][w.order(fit["features"])]).max()
    shares = np.array([o["weight"] for o in fit["objectives"]])
    weights, seconds, tolerances, least = (shares / np.bincount(w.group))[w.group], {}, {}, np.inf
    for name, (rival, loosest) in rivals_for(w, weights, folder).items():
        if known and name not in known:
            continue
        for tol in known.get(name, loosest) * 10 ** -np.arange(0, 4.1, 0.5):
            best = min([40, *seconds.values()])
            if not (result := attempt(rival, tol, 1.5 * best + 3)):  # R takes a while to start
                break
            least = min(least, value := shares @ losses(w, result[1]))
            if value <= largest * (1 + ACCURACY):
                seconds[name], tolerances[name] = min(result[0], rival(tol)[0]), float(f"{tol:.3g}")
            if name in seconds or result[0] > 1.5 * best:
                break
    if largest > least * (1 + 2 * ACCURACY) or not seconds:
        sys.exit(f"asmop's largest loss is {largest}; the rivals' least weighted sum is {least}")
    close = {name: tol for name, tol in tolerances.items() if seconds[name] <= 1.5 * min(seconds.values())}
    return Outcome(fit["solve_seconds"], fit["load_seconds"], fit["passes"], memory(fit, w), seconds, close)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times asmop beside the fastest rival, to the same accuracy.")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--growth", action="store_true", help="time asmop alone, at a tenth of the size and at full size")
    mode.add_argument("--against", metavar="OTHER", help="time asmop beside another build of it")
    parser.add_argument("asmop")
    parser.add_argument("folder", type=Path, help="keeps the workloads' files")
    parser.add_argument("workloads", nargs="*", help=", ".join(WORKLOADS))
    options = parser.parse_args()
    if unknown := set(options.workloads) - set(WORKLOADS):
        parser.error(f"no workload {', '.join(sorted(unknown))}; there are {', '.join(WORKLOADS)}")
    folder = options.folder.resolve()
    for name in options.workloads or WORKLOADS:
        w = prepare(name, folder)
        if options.growth:
            report = growth(options.asmop, prepare(name, folder / "tenth", 0.1), w)
        elif options.against:
            report = against(options.asmop, options.against, w)
        else:
            known = json.loads(KNOWN.read_text()).get(name, {})
            outcome = race(options.asmop, w, folder, known)
            report = str(outcome) if known else f"{outcome} {json.dumps(outcome.tolerances)}"
        print(f"{name} {w.X.shape}: {report}", flush=True)


if __name__ == "__main__":
    main()
