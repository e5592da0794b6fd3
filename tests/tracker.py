"""Simulated studies with many yes/no questions, some of whose cross pairs are linked directly."""

import numpy as np
import pandas as pd

import fusion_core as fc

SIDE = 24
FIRST, SECOND = ([f"{letter}{number}" for number in range(SIDE)] for letter in "bc")


def people(size, seed, linked=True):
    """Each side follows tastes of its own. If `linked`, question n of one side also shares a trait with the other's."""
    fixed, rng = np.random.default_rng(0), np.random.default_rng(seed)
    traits, age = rng.normal(size=(size, SIDE)), rng.integers(3, size=size)
    columns = {"age": np.array(["Young", "Middle", "Old"])[age]}
    for names in (FIRST, SECOND):
        scores = rng.normal(size=(size, 3)) @ fixed.normal(0, 0.5, (3, SIDE)) + rng.normal(size=(size, SIDE))
        scores += 1.1 * (traits if linked else rng.normal(size=traits.shape))
        columns |= dict(zip(names, np.where(scores > fixed.uniform(0, 1.5, SIDE), "Yes", "No").T, strict=True))
    return pd.DataFrame(columns)


def study(seed, glue_size=500, linked=True):
    d1, d2, glue = (people(size, [seed, file], linked) for file, size in enumerate((1500, 1500, glue_size)))
    return fc.Study(d1[["age", *FIRST]], d2[["age", *SECOND]], glue)
