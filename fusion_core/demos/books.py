"""A simulated book publisher, shaped like the application of Fosdick, DeYoreo and Reiter.

People have continuous tastes, and answer through probit links. No finite mixture of classes is exactly right, so the
demo does not flatter the model.
"""

from functools import cache

import numpy as np
import pandas as pd

from fusion_core.demos.demo import Demo, Samples

POPULATION = 200_000
D1_SIZE, D2_SIZE, GLUE_SIZE = 2_000, 5_015, 2_730

AGES = ["18-24", "25-34", "35-44", "45-54", "55-64", "65+"]
INCOMES = ["Under $25k", "$25k-$49k", "$50k-$74k", "$75k-$99k", "$100k+"]
READERSHIP = ["Not interested", "Interested", "Read"]

# Each question's threshold, then its loadings on the tastes: literary, social, mainstream, niche and avid.
CHANNELS = {
    "Bestseller lists": (0.60, [0.2, 0.0, 1.1, -0.3, 0.2]),
    "Bookshop": (0.30, [0.8, -0.1, 0.3, 0.1, 0.3]),
    "Friends and family": (-0.15, [0.0, 0.6, 0.3, 0.0, 0.2]),
    "Library": (0.70, [1.1, -0.2, 0.0, -0.1, 0.3]),
    "Online reviews": (0.65, [0.0, 0.2, -0.1, 1.1, 0.2]),
    "Social media": (0.95, [-0.2, 1.2, 0.0, 0.2, 0.1]),
}
AUTHORS = {
    "Agnes Thornquill": (0.90, [1.0, -0.1, 0.4, -0.2, 0.3]),  # village mysteries
    "Dex Harrowgate": (0.85, [-0.2, 0.0, 1.3, 0.0, 0.3]),  # airport thrillers
    "Imre Valdane": (1.50, [1.2, 0.0, -0.5, 0.3, 0.3]),  # literary fiction
    "Kestrel Oyama": (1.35, [0.0, 0.1, -0.2, 1.3, 0.3]),  # science fiction
    "Poppy Larkmead": (1.20, [-0.2, 1.3, 0.2, -0.1, 0.3]),  # romance
}
# How each taste moves with age, being a woman, and income.
_TASTE_SLOPES = np.array([[0.35, 0.1, 0.1], [-0.45, 0.35, 0.0], [0.2, -0.1, 0.2], [-0.3, -0.3, 0.1], [0.0, 0.1, 0.1]])
_INTEREST_BAND = 1.0


@cache
def _simulate_population() -> pd.DataFrame:
    rng = np.random.default_rng(2016)
    age = rng.choice(len(AGES), POPULATION, p=[0.12, 0.18, 0.18, 0.18, 0.17, 0.17])
    woman = (rng.random(POPULATION) < 0.54).astype(int)
    earnings = np.array([-0.7, -0.1, 0.25, 0.35, 0.2, -0.25])[age] - 0.15 * woman + rng.standard_normal(POPULATION)
    income = np.digitize(earnings, [-1.0, -0.25, 0.35, 0.9])

    demographics = np.column_stack([(age - 2.5) / 1.7, 2 * woman - 1, (income - 2) / 1.4])
    tastes = demographics @ _TASTE_SLOPES.T + rng.standard_normal((POPULATION, len(_TASTE_SLOPES)))

    def answers(threshold: float, loadings: list[float], cuts: list[float], labels: list[str]) -> pd.Categorical:
        pull = tastes @ np.array(loadings) + rng.standard_normal(POPULATION) - threshold
        return pd.Categorical.from_codes(np.digitize(pull, cuts), labels)

    return pd.DataFrame(
        {
            "Age": pd.Categorical.from_codes(age, AGES),
            "Gender": pd.Categorical.from_codes(1 - woman, ["Female", "Male"]),
            "Income": pd.Categorical.from_codes(income, INCOMES),
            **{name: answers(*link, [0], ["No", "Yes"]) for name, link in CHANNELS.items()},
            **{name: answers(*link, [-_INTEREST_BAND, 0], READERSHIP) for name, link in AUTHORS.items()},
        }
    )


def _draw_samples(people: pd.DataFrame) -> Samples:
    rng = np.random.default_rng(2017)
    # The people are independent draws, so consecutive rows are a random sample.
    d1 = people.iloc[:D1_SIZE][["Age", "Gender", "Income", *CHANNELS]]
    d2 = people.iloc[D1_SIZE : D1_SIZE + D2_SIZE][["Age", "Gender", "Income", *AUTHORS]]
    asked = rng.permuted(np.tile(np.arange(len(AUTHORS)) < 3, (D2_SIZE, 1)), axis=1)
    d2 = d2.assign(**{author: d2[author].where(asked[:, place]) for place, author in enumerate(AUTHORS)})

    # Who takes the poll depends on age and authors alone, so P(channels | age, gender, authors) survives.
    others = people.iloc[D1_SIZE + D2_SIZE :]
    odds = 1.35 ** others["Age"].cat.codes.to_numpy() * 1.7 ** (others[list(AUTHORS)] == "Read").sum(axis="columns")
    polled = rng.choice(len(others), GLUE_SIZE, replace=False, p=odds / odds.sum())
    glue = others.iloc[polled][["Age", "Gender", *CHANNELS, *AUTHORS]]
    glue = glue.assign(
        Age=glue["Age"].mask(rng.random(GLUE_SIZE) < 0.12), Gender=glue["Gender"].mask(rng.random(GLUE_SIZE) < 0.08)
    )
    return d1, d2, glue


BOOKS = Demo(
    title="Book publisher (simulated)",
    description=(
        f"Where do each author's readers find new books? One survey asked {D1_SIZE:,} people about six ways of finding "
        f"books. Another asked {D2_SIZE:,} people about three of five authors each. A poll of {GLUE_SIZE:,} asked "
        "about both, but it skews old, draws keen readers and left out income."
    ),
    credit=(
        "Simulated people and invented authors. The sizes follow the application in Fosdick, DeYoreo and Reiter, "
        "Categorical data fusion using auxiliary information."
    ),
    file_names=("book_discovery.csv", "author_readership.csv", "reader_poll.csv"),
    make_population=_simulate_population,
    draw_samples=_draw_samples,
)
