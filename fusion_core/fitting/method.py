"""What a method has to supply."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fusion_core.fitting.convergence import Judge
from fusion_core.fitting.fitted import Fitted
from fusion_core.fitting.settings import Settings
from fusion_core.model.posterior import Posterior
from fusion_core.model.running import Progress
from fusion_core.study.coded import Coded
from fusion_core.study.conditions import Condition

ChainTask = Callable[[Progress], Posterior]


class Joint(Protocol):
    """All that a fit knows about how answers go together. It must not refer to the fit, which keeps it alive."""

    coded: Coded  # with the weights that its completed files go by
    has_donors: bool

    def draws(self, targets: Sequence[Condition], audiences: Sequence[Condition]) -> np.ndarray:
        """P(target | audience) as float32 [draws, audiences, targets]. NaN where nobody could be in the audience."""

    def exact(self, targets: Sequence[Condition], audiences: Sequence[Condition]) -> np.ndarray | None:
        """The estimate of P(target | audience) as [audiences, targets], or None if that is the mean of the draws."""

    def complete(self, draw: int) -> tuple[np.ndarray, np.ndarray | None]:
        """D1's answer codes and then D2's, with every gap filled; and each row's donor, if it `has_donors`."""

    def predict(self, known: np.ndarray) -> np.ndarray:
        """The chance of every answer, as [people, answers], given people's `known` answers to one survey."""

    def simulate(self, people: int, rng: np.random.Generator) -> np.ndarray:
        """The answer codes of new people, from one draw."""


@dataclass(frozen=True)
class Wording:
    """How pages and exports speak of a method."""

    name: str  # of its scenario
    label: str  # in the menu of methods
    summary: str  # under that menu
    account: str  # in the methods note
    traces: str
    diagnostics: str
    without_glue: str = (  # what its estimates then assume
        "the model's hidden classes, learnt from each survey's own answers, explain every link between the two surveys"
    )
    reading: str = (  # how to read its figures, in the methods note
        "Totals and tables within one survey are the model's estimates too, and can differ from that survey's own. "
        "Estimated lifts tend to be smaller than the true ones, more so with little glue or many questions."
    )
    filling: str = "Each filled-in answer is drawn from the model."  # of its completed files
    caution: str = ""  # wherever it is chosen
    regression_caution: str = ""


@dataclass(frozen=True)
class Method:
    defaults: Settings
    wording: Wording
    uses_weights: bool
    resamples: bool  # its chains see different data, and so are not meant to agree
    multiplies: bool  # its shares obey the product rule exactly
    stretch: Callable[[np.ndarray], np.ndarray]  # glue respondents -> how far towards the bounds an interval reaches
    chains: Callable[[Coded, Settings, Progress], list[ChainTask]]  # each must pickle
    joint: Callable[[Fitted], Joint]
    judge: Judge
    anchors: bool = False  # its tables within one survey are that survey's own
    learn: Callable[[Coded, Settings, Posterior], dict[str, np.ndarray]] = lambda *_: {}  # `Fitted.learnt`
