"""Checks exported models against `asmop predict`, with onnx, onnxruntime and scikit-learn.

Usage: check_export.py ASMOP

The models are loaded by the Python blocks of docs/export.md, run as they are written there.
"""

import contextlib
import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, is_classifier
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

ROOT = Path(__file__).resolve().parent.parent
SAVED = ROOT / "model" / "testdata"
ASMOP = Path(sys.argv[1]).resolve()
MANUAL = (ROOT / "docs" / "export.md").read_text(encoding="utf-8")
RUN_ONNX, LOAD_ESTIMATOR, RUN_ESTIMATOR = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
TIME_TO_DAYS, DURATION_TO_DAYS = re.findall(r"`([^`\n]*Timedelta\(days=1\))`", MANUAL)

# Far below float32's rounding, so that any step in single precision fails.
TOLERANCE = 1e-9

Outputs = dict[str, np.ndarray]


def asmop(arguments: str) -> str:
    done = subprocess.run([ASMOP, *arguments.split()], capture_output=True, encoding="utf-8")
    if done.returncode != 0:
        raise RuntimeError(f"asmop {arguments}: {done.stderr}")
    return done.stdout


@dataclass
class Expected:
    """What `asmop predict` gives. It prints no score under softmax."""

    score: np.ndarray | None
    mean: np.ndarray | None
    probabilities: np.ndarray | None
    labels: dict[str, list[str]]


def export(rows: str = "new.csv", flags: str = "") -> Expected:
    """Exports model.json in both formats, and returns its predictions for a file."""
    asmop(f"export --model model.json --out model.onnx {flags}")
    asmop(f"export --model model.json --out model.npz {flags}")
    onnx.checker.check_model("model.onnx", full_check=True)

    printed = asmop(f"predict --raw --model model.json {flags} {rows}")
    table = pd.read_csv(io.StringIO(printed), dtype=str, keep_default_na=False)
    probabilities = table.filter(regex="^probability").to_numpy(float)
    if "probability" in table:
        probabilities = np.hstack([1 - probabilities, probabilities])
    return Expected(
        score=table["score"].to_numpy(float) if "score" in table else None,
        mean=table["mean"].to_numpy(float) if "mean" in table else None,
        probabilities=probabilities if probabilities.size else None,
        labels={name: list(table[name]) for name in table if name.startswith("label")},
    )


def assert_close(got: ArrayLike, want: ArrayLike) -> None:
    np.testing.assert_allclose(got, want, rtol=0, atol=TOLERANCE, equal_nan=False, strict=True)


def run_onnx(inputs: dict[str, np.ndarray]) -> Outputs:
    session = onnxruntime.InferenceSession("model.onnx")
    return {port.name.rstrip("_"): value for port, value in zip(session.get_outputs(), session.run(None, inputs))}


def run_onnx_on_csv() -> Outputs:
    scope = {}
    exec(RUN_ONNX, scope)
    names = [port.name.rstrip("_") for port in scope["session"].get_outputs()]
    return dict(zip(names, [scope["score"], *scope["others"]]))


def compare_onnx(got: Outputs, want: Expected) -> None:
    if want.score is not None:
        assert_close(got.pop("score"), want.score)
    else:
        exponentials = np.exp(got.pop("score"))
        assert_close(exponentials / exponentials.sum(axis=1, keepdims=True), want.probabilities)
    if want.mean is not None:
        assert_close(got.pop("mean"), want.mean)
    if want.probabilities is not None:
        assert_close(got.pop("probabilities"), want.probabilities)
    np.testing.assert_equal({name: list(labels) for name, labels in got.items()}, want.labels)


def load_estimator() -> BaseEstimator:
    scope = {}
    exec(LOAD_ESTIMATOR, scope)
    return scope["estimator"]


def compare_estimator(estimator: BaseEstimator, features: ArrayLike, want: Expected) -> None:
    if want.mean is not None:
        assert_close(estimator.predict(features), want.mean)
    elif want.score is not None:
        score = estimator.decision_function if is_classifier(estimator) else estimator.predict
        assert_close(score(features), want.score)
    if want.probabilities is not None:
        assert_close(estimator.predict_proba(features), want.probabilities)
    if "label" in want.labels:
        np.testing.assert_equal([str(label) for label in estimator.predict(features)], want.labels["label"])


def compare_on_csv(want: Expected) -> None:
    compare_onnx(run_onnx_on_csv(), want)
    scope = {"estimator": load_estimator()}
    exec(RUN_ESTIMATOR, scope)
    compare_estimator(scope["estimator"], scope["features"], want)


def people(rows: int, seed: int) -> pd.DataFrame:
    """Returns a table with gaps, and labels of every kind that depend on its columns."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({
        "age": rng.normal(40, 12, rows),
        "town": rng.choice(["Åre", "Bonn", "NA", "東京", ""], rows),
        "score": rng.normal(6e5, 1e5, rows),  # an output's name
        "paid": rng.choice([True, False], rows),
        "answer": rng.choice(["yes", "no", "1", "01", "2.0"], rows),
        "sex": rng.choice(["f", "m"], rows),
    })
    signal = table["age"] / 12 + table["score"] / 1e5 + (table["town"] == "Bonn") - table["paid"] + rng.normal(size=rows)
    table["amount"] = signal
    table["two"] = np.where(signal > 9, "rich", "poor")
    table["four"] = np.digitize(signal, [8, 9, 10]) * 5
    table.loc[::7, "age"] = np.nan
    return table


FIT_PEOPLE = "--features age,town,score,paid,answer --text answer --group sex --missing mean --standardize --out model.json train.csv"


def write_people() -> None:
    people(400, seed=1).to_csv("train.csv", index=False)
    new = people(60, seed=2).drop(columns=["amount", "two", "four"])
    new.loc[::5, "town"] = "Oslo"
    new.loc[::9, "score"] = np.nan  # it has no gap in training
    new.to_csv("new.csv", index=False)


def check_losses() -> None:
    write_people()
    for flags in [
        "--label two",
        "--label two --positive poor --divide-by 255",
        "--label two --loss sigmoid-squared",
        "--label two --loss least-squares --positive rich",
        "--label two --loss softmax",
        "--label four --loss softmax",
        "--label four --positive 5",
        "--label four --pair 0:15",
        "--label four --pair 0:15 --pair 5:10",
        "--label amount --loss least-squares",
        "--label four --loss poisson",
        "--label amount --loss gamma",
    ]:
        print("   ", flags)
        asmop(f"fit {flags} {FIT_PEOPLE}")
        compare_on_csv(export())


def check_fronts() -> None:
    write_people()
    for flags in ["--label two", "--label four --loss softmax", "--label amount --loss least-squares"]:
        asmop(f"front --points 3 {flags} {FIT_PEOPLE}")
        compare_on_csv(export())
        for point in range(len(json.loads(Path("model.json").read_bytes())["front"])):
            compare_on_csv(export(flags=f"--point {point + 1}"))


def check_spellings() -> None:
    write_people()
    asmop(f"fit --label two {FIT_PEOPLE}")
    new = people(10, seed=3)
    new["answer"] = ["YES", "nO", "1.0", "1.000000", "01", "01.0", "2", "001", " yes  ", "y es"]
    for towns in [["A\u030are", " Bonn", "Bonn  ", "bonn", " ", "", "NA", "Bonn x", "東京", "?"], "", "  "]:
        new["town"] = towns
        new.to_csv("new.csv", index=False)
        want = export()
        # The manual's reader would drop the leading spaces, which the graph must do here.
        inputs = {name: new[name].to_numpy(float) for name in ["age", "score", "paid"]}
        inputs |= {name: new[name].to_numpy(object) for name in ["town", "answer"]}
        compare_onnx(run_onnx(inputs), want)


def check_saved_versions() -> None:
    for name, rows in {
        "v1": "x,town\n3,a\n,b\n25,c\n40,\n",
        "v1-typed": "wait,day,paid\n90000,2024-01-01,true\n5,2024-01-02,false\n7,2030-01-01,\n",
        "v2": "x,town\n3,a\n-1,b\n25,c\n4,\n",
        "v3": "x\n-3\n1.9\n8\n",
        "v4": "x\n-3\n1.9\n8\n",
        "v5": "x\n-3\n1.9\n8\n",
    }.items():
        shutil.copy(SAVED / f"{name}.json", "model.json")
        Path("new.csv").write_text(rows, encoding="utf-8")
        compare_on_csv(export())


def check_kinds() -> None:
    shutil.copy(SAVED / "v4-kinds.json", "model.json")
    table = pd.DataFrame({
        "price": ["$1.50", "$4"],
        "paid": [True, False],
        "day": ["2024-01-03T18:30:00+02:00", "2023-11-30T00:00:01-05:00"],
        "wait": ["P1DT12H", "PT90M"],
        "town": ["b", "c"],
        "v": [[1, 2.5], [-3, 4]],
    })
    table.to_json("new.jsonl", orient="records", lines=True)
    want = export("new.jsonl")
    table["price"] = [1.5, 4]
    table["day"] = eval(TIME_TO_DAYS, {"pandas": pd, "c": table["day"]})
    table["wait"] = eval(DURATION_TO_DAYS, {"pandas": pd, "c": table["wait"]})
    inputs = {name: np.array(list(table[name]), object if name == "town" else float) for name in table}
    compare_onnx(run_onnx(inputs), want)

    table[["v[1]", "v[2]"]] = list(table.pop("v"))
    table.to_csv("new.csv", index=False)
    scope = {"estimator": load_estimator()}
    exec(RUN_ESTIMATOR, scope)
    compare_estimator(scope["estimator"], scope["features"], want)


def check_matrices() -> None:
    rng = np.random.default_rng(4)
    x = rng.normal(size=(200, 6)) * (rng.random((200, 6)) < 0.6)
    y = np.digitize(x[:, 0] + x[:, 3] + rng.normal(size=200), [-1, 1])

    dump_svmlight_file(x, y, "rows.svm", zero_based=False)
    asmop("fit --loss softmax --out model.json rows.svm")
    want = export("rows.svm")
    sparse, _ = load_svmlight_file("rows.svm")
    compare_onnx(run_onnx({"X": sparse.toarray()}), want)
    compare_estimator(load_estimator(), sparse, want)

    x[::4, 2] = np.nan
    np.savez("rows.npz", X=x, y=y)
    asmop("fit --positive 2 --missing mean --divide-by 3 --out model.json rows.npz")
    want = export("rows.npz")
    compare_onnx(run_onnx({"X": x}), want)
    estimator = load_estimator()
    compare_estimator(estimator, np.where(np.isnan(x), estimator.fill_values_, x), want)


def check_gap_without_a_mean() -> None:
    for name, others in {"v2": {"town": np.array(["a", "a"], object)}, "v3": {}}.items():
        asmop(f"export --model {shutil.copy(SAVED / f'{name}.json', 'model.json')} --out model.onnx")
        got = run_onnx({"x": np.array([np.nan, 1.0]), **others})
        for output in got["score"], got["probabilities"]:
            assert np.isnan(output[0]).all() and np.isfinite(output[1]).all(), output
        assert got["label"][0] == "" and got["label"][1] != "", got["label"]


def check_that_a_wrong_model_fails() -> None:
    """Moves the intercept by a millionth, which each comparison must notice."""
    Path("new.csv").write_text("x\n1\n", encoding="utf-8")
    saved = json.loads((SAVED / "v4.json").read_bytes())
    Path("model.json").write_text(json.dumps(saved), encoding="utf-8")
    want = export()
    saved["intercept"] += 1e-6
    Path("model.json").write_text(json.dumps(saved), encoding="utf-8")
    export()
    for compare in [
        lambda: compare_onnx(run_onnx_on_csv(), want),
        lambda: compare_estimator(load_estimator(), pd.read_csv("new.csv"), want),
    ]:
        np.testing.assert_raises_regex(AssertionError, "tolerance", compare)


def main() -> None:
    # scikit-learn only warns of a mismatch in the features' names.
    warnings.simplefilter("error", UserWarning)
    for check in [
        check_losses,
        check_fronts,
        check_spellings,
        check_saved_versions,
        check_kinds,
        check_matrices,
        check_gap_without_a_mean,
        check_that_a_wrong_model_fails,
    ]:
        print(check.__name__)
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            check()
    print("ok")


if __name__ == "__main__":
    main()
