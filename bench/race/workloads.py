"""Problems shaped like users' own data. Each is written once to a folder, as a file that a user would hold."""
import gzip
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
import pandas as pd
import scipy.sparse as sp
from sklearn.datasets import dump_svmlight_file
from sklearn.feature_extraction.text import TfidfTransformer, TfidfVectorizer


@dataclass
class Workload:
    """The matrix as a rival gets it, and the arguments that give asmop the same problem."""
    X: np.ndarray | sp.csr_matrix
    y: np.ndarray  # ±1
    group: np.ndarray  # 0, 1, ... in asmop's order
    lam: float
    arguments: list[str]
    names: list[str] | None = None  # of X's columns, where asmop orders them otherwise
    compact: int = 0  # bytes of the features, with a code for each category

    def __post_init__(self) -> None:
        self.compact = self.compact or (12 * self.X.nnz if sp.issparse(self.X) else self.X.nbytes)

    def order(self, features: list[str]) -> list[int]:
        """Where X's columns, and then the intercept, lie among asmop's variables."""
        place = {name: j for j, name in enumerate(features)}
        return [*(map(place.__getitem__, self.names) if self.names else range(len(features))), len(features)]


def from_documents(folder: Path, name: str, texts: list[str], y: np.ndarray, group: np.ndarray) -> Workload:
    X = TfidfVectorizer(ngram_range=(1, 2), sublinear_tf=True).fit_transform(texts)
    return from_sparse(folder, name, X, y, group)


def from_sparse(folder: Path, name: str, X: sp.csr_matrix, y: np.ndarray, group: np.ndarray) -> Workload:
    X.data = X.data.round(6)
    files = [folder / f"{name}-{g}.svm" for g in np.unique(group)]
    for g, path in enumerate(files):
        if not path.exists():
            dump_svmlight_file(X[group == g], y[group == g], str(path), zero_based=False)
    return Workload(X, y, group, 1e-5, [str(f) for f in files])


def from_table(folder: Path, name: str, table: pd.DataFrame, label: str, by: str, lam: float) -> Workload:
    if not (path := folder / f"{name}.csv").exists():
        table.to_csv(path, index=False)
    features = table.drop(columns=[label, by])
    words = [c for c in features if features[c].dtype == object]
    names = [c for c in features if c not in words]
    blocks = [sp.csr_matrix(features[names].to_numpy(float))]
    for c in words:
        codes, levels = pd.factorize(features[c], sort=True)
        names += [f"{c}={level}" for level in levels]
        blocks.append(sp.csr_matrix((np.ones(len(codes)), codes, np.arange(len(codes) + 1))))
    X = sp.hstack(blocks, format="csr")
    y, group = 2.0 * pd.factorize(table[label], sort=True)[0] - 1, pd.factorize(table[by], sort=True)[0]
    flags = ["--label", label, "--group", by, *(["--text", ",".join(words)] if words else [])]
    return Workload(X if words else X.toarray(), y, group, lam, [*flags, str(path)], names, len(y) * (8 * features.shape[1] - 4 * len(words)))


def from_images(folder: Path, name: str, pixels: np.ndarray, y: np.ndarray, group: np.ndarray) -> Workload:
    """A random ReLU layer stands in for a network's last hidden layer."""
    centred = (pixels - pixels.mean(0)).astype(np.float32)
    layer = np.random.default_rng(1).standard_normal((pixels.shape[1], 1024), np.float32)
    X = np.maximum(centred @ layer / np.float32(np.sqrt((centred**2).sum(1).mean())), 0)
    return from_arrays(folder, name, X, y, group, 1e-4)


def from_arrays(folder: Path, name: str, X: np.ndarray, y: np.ndarray, group: np.ndarray, lam: float) -> Workload:
    files = [folder / f"{name}-{g}.npz" for g in np.unique(group)]
    for g, path in enumerate(files):
        if not path.exists():
            np.savez(path, X=X[group == g], y=y[group == g])
    return Workload(X, y, group, lam, [str(f) for f in files])


def resampled(table: pd.DataFrame, rows: int, label: str, by: str) -> pd.DataFrame:
    """Rows drawn with replacement. Numbers are standardised, for the rivals' sake, and jittered."""
    rng = np.random.default_rng(1)
    table = table.iloc[rng.integers(len(table), size=rows)].reset_index(drop=True)
    for c in table.drop(columns=[label, by]).select_dtypes("number"):
        table[c] = ((table[c] - table[c].mean()) / table[c].std() + 0.05 * rng.normal(size=rows)).round(3)
    return table


def text(folder: Path, share: float) -> Workload:
    """WordNet's glosses (Princeton) as words and word pairs: is it a noun's? Short and long glosses are the groups."""
    rows = [(line.split("|", 1)[1], part == "noun") for part in ("noun", "verb", "adj", "adv")
            for line in Path(f"/usr/share/wordnet/data.{part}").read_text("latin-1").splitlines() if line[0] != " "]
    rows = [rows[i] for i in np.random.default_rng(1).permutation(len(rows))[:int(share * len(rows))]]
    texts = [gloss for gloss, _ in rows]
    return from_documents(folder, "text", texts, np.array([2.0 * noun - 1 for _, noun in rows]), np.array([int(len(t) > 66) for t in texts]))


def categories(folder: Path, share: float) -> Workload:
    """MovieLens (GroupLens): four stars or more, from user, film and genres. Older and newer films are the groups."""
    if not (raw := folder / "movielens.csv").exists():
        subprocess.run(["Rscript", "-e", f'write.csv(dslabs::movielens, "{raw}", row.names=FALSE)'], check=True)
    m = pd.read_csv(raw).iloc[::round(1 / share)]
    table = pd.DataFrame({"liked": (m.rating >= 4).astype(int), "new": (m.year > 1995).astype(int), "user": "u" + m.userId.astype(str),
                          "film": "f" + m.movieId.astype(str), "genres": m.genres, "when": ((m.timestamp - 1.1e9) / 2e8).round(3)})
    return from_table(folder, "categories", table, "liked", "new", 1e-5)


def adult(rows: int) -> pd.DataFrame:
    return resampled(pd.read_csv(Path(os.environ["ASMOP_TESTDATA"]) / "adult.csv.gz", skipinitialspace=True), rows, "classification", "race")


def table(folder: Path, share: float) -> Workload:
    """A million rows drawn from Adult: six numbers and seven text columns, in five groups."""
    return from_table(folder, "table", adult(int(share * 1_000_000)), "classification", "race", 1e-4)


def embeddings(folder: Path, share: float) -> Workload:
    """Fashion-MNIST (Zalando) as 60,000 × 1,024 float32: is the class even? Darker and lighter images are the groups."""
    def read(name: str, header: int) -> np.ndarray:
        return np.frombuffer(gzip.open(f"/usr/share/datasets/fashion-mnist/{name}").read(), np.uint8, offset=header)

    pixels, labels = read("train-images-idx3-ubyte.gz", 16).reshape(-1, 784), read("train-labels-idx1-ubyte.gz", 8)
    pixels, labels = pixels[:int(share * len(labels))], labels[:int(share * len(labels))]
    ink = pixels.sum(1)
    return from_images(folder, "embeddings", pixels, 1.0 - 2 * (labels % 2), (ink > np.median(ink)).astype(int))


def labels_for(score: np.ndarray, group: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draws ±1 from a logistic model whose intercept differs by group, so that the groups pull apart."""
    odds = 2.5 * (score - score.mean()) / score.std() + np.linspace(-0.7, 0.7, group.max() + 1)[group]
    return np.where(rng.logistic(size=len(score)) < odds, 1.0, -1.0)


def zipf(levels: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """Draws ranks below levels, each about as often as its reciprocal."""
    return ((levels + 1.0) ** rng.random(size)).astype(np.int64) - 1


def documents(folder: Path, share: float) -> Workload:
    """40,000 made-up documents of some 300 words, on 50 topics, as tf-idf over 400,000 words, in three groups."""
    rng, rows, words = np.random.default_rng(2), int(share * 40_000), 400_000
    topic, row = rng.integers(50, size=rows), np.repeat(np.arange(rows), rng.lognormal(5.6, 0.5, rows).astype(int))
    word = (zipf(words, len(row), rng) + (rng.random(len(row)) < 0.3) * 997 * (1 + topic[row])) % words
    counts = sp.csr_matrix((np.ones(len(row)), (row, rng.permutation(words)[word])))
    X = TfidfTransformer(sublinear_tf=True).fit_transform(counts).sorted_indices()
    return from_sparse(folder, "documents", X, labels_for(X @ rng.normal(size=X.shape[1]), topic % 3, rng), topic % 3)


def nested(folder: Path, share: float) -> Workload:
    """300,000 made-up sales: country > region > city > store by department > category > product, in four groups."""
    rng, rows = np.random.default_rng(3), int(share * 300_000)
    store, product = (rng.permutation(n)[zipf(n, rows, rng)] for n in (4_000, 12_000))
    codes = {"country": store // 400, "region": store // 50, "city": store // 5, "store": store,
             "department": product // 1000, "category": product // 40, "product": product}
    price, group = rng.normal(size=rows).round(3), rng.integers(4, size=rows)
    score = price + sum(rng.normal(size=c.max() + 1)[c] for c in codes.values())
    columns = {name: name[:3] + pd.Series(c).astype(str) for name, c in codes.items()}
    sales = pd.DataFrame({"returned": labels_for(score, group, rng).astype(int), "channel": group, "price": price, **columns})
    return from_table(folder, "nested", sales, "returned", "channel", 1e-5)


def numbers(folder: Path, share: float) -> Workload:
    """Two million made-up rows of 20 correlated numbers, five of them skewed, in four groups."""
    rng, rows = np.random.default_rng(4), int(share * 2_000_000)
    X = rng.normal(size=(rows, 20)) @ (np.eye(20) + 0.3 * rng.normal(size=(20, 20))) / 1.7
    X[:, :5] = np.exp(X[:, :5] / 2)
    group = rng.integers(4, size=rows)
    frame = pd.DataFrame(X.round(3)).add_prefix("x").assign(y=labels_for(X @ rng.normal(size=20), group, rng).astype(int), site=group)
    return from_table(folder, "numbers", frame, "y", "site", 1e-4)


def sentences(folder: Path, share: float) -> Workload:
    """80,000 × 768 made-up float32 embeddings of length 1, with a common direction and a decaying spectrum, in six groups."""
    rng, rows, width = np.random.default_rng(5), int(share * 80_000), 768
    group = rng.integers(6, size=rows)
    X = rng.standard_normal((rows, width), np.float32) + 0.3 * rng.standard_normal((6, width), np.float32)[group] + 0.7
    X = X @ (np.linalg.qr(rng.normal(size=(width, width)))[0] / np.sqrt(np.arange(1, width + 1))[:, None]).astype(np.float32)
    X /= np.linalg.norm(X, axis=1, keepdims=True)
    return from_arrays(folder, "sentences", X, labels_for(X @ rng.standard_normal(width, np.float32), group, rng), group, 1e-6)


# Each takes a folder and the share of its rows to make.
WORKLOADS: dict[str, Callable[[Path, float], Workload]] = {
    f.__name__: f for f in (text, documents, categories, nested, table, numbers, embeddings, sentences)}


def prepare(name: str, folder: Path, share: float = 1) -> Workload:
    """Makes a workload, and writes asmop's arguments, relative to the folder, to NAME.args."""
    folder.mkdir(parents=True, exist_ok=True)
    w = WORKLOADS[name](folder, share)
    arguments = ["--lambda", str(w.lam), *(a.removeprefix(f"{folder}/") for a in w.arguments)]
    (folder / f"{name}.args").write_text(" ".join(arguments) + "\n")
    return w
