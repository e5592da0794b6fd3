"""A sweep and a default fit against plain loops, and a fit on two cores against one. Medians of 31, turn about."""

import os
from statistics import median
from typing import Any

import fusion_core as fc
from benchmarks.plain_loops import CLASSES, plain_sweep_seconds, shapes
from fusion_core.model.warmup import start_warmup

REPEATS = range(31)


def sweep_seconds(study: fc.Study) -> float:
    fit = fc.fuse(study, method="paper", glue="append", chains=1, classes=CLASSES, burn_in=1000, draws=200, thin=10)
    return fit.seconds / fit.settings.schedule.sweeps


def fit_seconds(study: fc.Study, cores: int, **options: Any) -> float:
    """A default fit, glue check included, confined to this many cores (on Linux)."""
    everywhere = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(everywhere)[:cores])
    try:
        return fc.fuse(study, **options).seconds
    finally:
        os.sched_setaffinity(0, everywhere)


def main() -> None:
    start_warmup().join()
    studies = shapes()
    for name, study in studies.items():
        pairs = [(plain_sweep_seconds(study), sweep_seconds(study)) for _ in REPEATS]
        ratio, ours = median(plain / fast for plain, fast in pairs), median(fast for _, fast in pairs)
        print(f"{name} shape: a sweep takes {ours * 1e6:.0f} us, {ratio:.1f} times as fast as the plain loops")
    study = studies["application"]
    runs = [(plain_sweep_seconds(study), fit_seconds(study, 1), fit_seconds(study, 2)) for _ in REPEATS]
    print(f"default fit on two cores: {median(two for _, _, two in runs):.2f} s")
    print(f"  {median(one / two for _, one, two in runs):.2f} times as fast as on one")
    print(f"  as long as {median(two / plain for plain, _, two in runs):.0f} plain sweeps")
    bare: dict[str, Any] = {"method": "paper", "glue": "append", "chains": 2, "burn_in": 2000, "draws": 1}
    ceiling = median(fit_seconds(study, 1, **bare) / fit_seconds(study, 2, **bare) for _ in REPEATS)
    print(f"two bare kernels gain {ceiling:.2f} times from the second core")


if __name__ == "__main__":
    main()
