"""Time and memory to write completed files of a million simulated respondents and 20 questions."""

import argparse
import os
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import fusion_core as fc
from fusion_core.output.respondents import write_respondents

SURVEY_SIZE = 500_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--imputations", type=int, default=50)
    count, rng = parser.parse_args().imputations, np.random.default_rng(0)

    def survey(own: str) -> pd.DataFrame:
        names = [*(f"a{number}" for number in range(6)), *(f"{own}{number}" for number in range(7))]
        labels = ["Never", "Sometimes", "Often"]
        answers = {name: pd.Categorical.from_codes(rng.integers(3, size=SURVEY_SIZE), labels) for name in names}
        return pd.DataFrame(answers).assign(id=np.arange(SURVEY_SIZE), weight=rng.random(SURVEY_SIZE))

    fit = fc.fuse(fc.Study(survey("b"), survey("c"), weight="weight"), chains=1, burn_in=0, draws=count, thin=1)
    for kind in ("csv", "parquet"):
        start, used = time.perf_counter(), time.process_time()
        with Path(os.devnull).open("wb") as nowhere:
            write_respondents(fit, nowhere, kind=kind, imputations=count)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        print(f"{kind}: {time.perf_counter() - start:.0f} s, {time.process_time() - used:.0f} s of CPU, {peak:,.0f} MB")


if __name__ == "__main__":
    main()
