"""Small populations with a known joint distribution, and surveys drawn from them."""

import numpy as np
import pandas as pd

import fusion_core as fc

QUICK = {"chains": 2, "burn_in": 100, "draws": 40, "thin": 2}
SHARED, ONLY_D1, ONLY_D2 = ["age", "gender"], ["library", "online"], ["christie", "hours"]


def population(size=100_000, seed=0):
    """Simulated people whose answers follow a continuous taste that the shared questions barely predict."""
    rng = np.random.default_rng(seed)
    age, gender, taste = rng.integers(3, size=size), rng.integers(2, size=size), rng.normal(size=size)

    def ask(signal, cuts, labels):
        return np.array(labels)[np.searchsorted(cuts, signal + 0.8 * rng.normal(size=size))]

    return pd.DataFrame(
        {
            "age": np.array(["18-34", "35-54", "55+"])[age],
            "gender": np.array(["Female", "Male"])[gender],
            "library": ask(taste + 0.2 * age, [0.4], ["No", "Yes"]),
            "online": ask(0.4 * taste - 0.5 * age, [-0.5], ["No", "Yes"]),
            "christie": ask(taste - 0.3 * gender, [0.2], ["Not read", "Read"]),
            "hours": ask(0.7 * taste + 0.2 * age, [-0.1, 0.8], ["0-1", "2-4", "5+"]),
        }
    )


PEOPLE = population()


def draw(size, columns, seed, odds=None):
    return PEOPLE.sample(size, replace=True, weights=odds, random_state=seed)[columns].reset_index(drop=True)


def files(size=1500, glue_size=1000, seed=0, glue_odds=None):
    return (
        draw(size, SHARED + ONLY_D1, 3 * seed),
        draw(size, SHARED + ONLY_D2, 3 * seed + 1),
        draw(glue_size, SHARED + ONLY_D1 + ONLY_D2, 3 * seed + 2, glue_odds),
    )


def study(**options):
    return fc.Study(*files(**options))


def favouring(**answers):
    """Odds of taking part that are four times as high with each of these answers."""
    return np.prod([1 + 3 * (PEOPLE[name] == answer) for name, answer in answers.items()], axis=0)


def truth(table, target, given):
    """The population's P(target | given), in the order of the table's rows."""
    shares = PEOPLE.groupby(given)[target].value_counts(normalize=True)
    return shares.reindex(pd.MultiIndex.from_frame(table[[*given, target]])).to_numpy()


def worst_error(fit, target="library", given=("christie",)):
    table = fit.probability(target, given=list(given))
    return np.abs(table["estimate"] - truth(table, target, list(given))).max()
