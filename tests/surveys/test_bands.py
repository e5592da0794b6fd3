import math
from itertools import pairwise

import numpy as np
import pytest

from fusion_core import InputError
from fusion_core.surveys.bands import band_like, bands_from_edges, parse_bands, shared_bands


@pytest.mark.parametrize(
    ("label", "limits"),
    [
        ("18 – 24", (18, 24)),
        ("Aged 18 to 24 years", (18, 24)),
        ("Under 18", (-math.inf, 18)),
        ("17 or younger", (-math.inf, 17)),
        ("$10,000 to $19,999", (10_000, 19_999)),
        ("10.000 - 19.999 €", (10_000, 19_999)),
        ("$10-20k", (10_000, 20_000)),
        ("$500-2k", (500, 2_000)),
        ("1.5 to under 2.5", (1.5, 2.5)),
        (".5 to 1", (0.5, 1)),
        ("Not more than 5", (-math.inf, 5)),
        ("3 times", (3, 3)),
        ("None", (0, 0)),
    ],
)
def test_a_band_is_read_as_printed(label, limits):
    found = parse_bands(["$5m+", "Prefer not to say", label])
    assert list(found.items()) == [(label, limits), ("$5m+", (5e6, math.inf))]


@pytest.mark.parametrize(
    "labels", [["Yes", "No"], ["1", "2", "3"], ["18-34", "25-44"], ["1-6 days", "7-12 months"], ["18-24", "Refused"]]
)
def test_other_answers_are_not_bands(labels):
    assert parse_bands(labels) is None


@pytest.mark.parametrize(
    ("bands", "expected"),
    [
        (["18-24", "25-34", "45+"], {"17": None, "24.9": "18-24", "25": "25-34", "40": None, "Refused": "Refused"}),
        (["Under 18", "18-64", "Over 65"], {"17": "Under 18", "18": "18-64", "65": "Over 65"}),
        (["Up to 10", "11-20", "Over 20"], {"10": "Up to 10", "20": "11-20", "20,5": "Over 20"}),
        (["18-64", "65+"], {"85+": "65+", "60 or older": "60 or older"}),
        (["1-4", "No less than 5"], {"4": "1-4", "9": "No less than 5"}),
        (["10-20", "20-30"], {"20": "20-30", "30": "20-30"}),
        (["$10k-$19k", "$20k+"], {"$19,500": "$10k-$19k", "20000": "$20k+"}),
        (["None", "Less than 5", "5+"], {"0": "None", "1": "Less than 5", "5": "5+"}),
    ],
)
def test_numbers_fall_in_their_band(bands, expected):
    assert band_like(list(expected), bands) == expected


@pytest.mark.parametrize("edges", [[25, 35, 50], [1, 2, 3], [0.125, 1.375, 2.5], [9_000, 25_000]])
def test_bands_made_from_edges_hold_what_numpy_puts_in_them(edges):
    bands = bands_from_edges(edges)
    numbers = np.r_[edges, np.random.default_rng(0).uniform(0, 2 * edges[-1], 200).round(2)]
    labels = [f"{number:.4f}" for number in numbers]
    placed = band_like(labels, bands)
    assert [placed[label] for label in labels] == [bands[i] for i in np.digitize(numbers, edges)]


def test_edges_must_be_given():
    with pytest.raises(InputError, match="25 35 50"):
        bands_from_edges([])


@pytest.mark.parametrize("seed", range(40))
def test_shared_bands_keep_exactly_the_common_edges_and_agree_on_every_age(seed):
    rng = np.random.default_rng(seed)
    cuts = [sorted(rng.choice(range(20, 70, 5), 5, replace=False).tolist()) for _ in range(2 + seed % 2)]
    files = [[*(f"{a}-{b - 1}" for a, b in pairwise([18, *edges])), f"{edges[-1]}+", "Refused"] for edges in cuts]
    common = set(cuts[0]).intersection(*cuts)
    mappings = shared_bands(files)
    if not common:
        assert mappings is None
        return
    ages = range(18, 90)
    merged = [
        [mapping[labels[np.digitize(age, edges)]] for age in ages]
        for mapping, labels, edges in zip(mappings, files, cuts, strict=True)
    ]
    assert all(file == merged[0] for file in merged)
    assert {age for age, pair in zip(ages[1:], pairwise(merged[0]), strict=True) if pair[0] != pair[1]} == common
    assert list(band_like([str(age) for age in ages], list(set(merged[0]))).values()) == merged[0]
    assert all(mapping["Refused"] == "Refused" for mapping in mappings)


def test_incomes_share_an_edge_however_it_is_printed():
    first, second = shared_bands(
        [["Under $25k", "$25k-$49k", "$50k+"], ["$50,000 or less", "$50,001 to $99,999", "$100,000 or more"]]
    )
    assert first["Under $25k"] == first["$25k-$49k"] == second["$50,000 or less"]
    assert first["$50k+"] == second["$50,001 to $99,999"] == second["$100,000 or more"] == "$50k+"
