"""The simulator's measures of luck have the mean zero, so taking them out of a result biases nothing."""

import numpy as np
import pytest
from plants import CONFIGS

from availopt.studies import load
from availopt.studies.analysis.findings import Findings
from availopt.studies.evaluation.engines import Engine
from availopt.studies.evaluation.evaluator import Evaluator
from availopt.studies.evaluation.points import Points
from availopt.studies.search.scoring import Scorer


@pytest.mark.parametrize("example", ["line", "pump-ageing"])
@pytest.mark.sampled(every=2)
def test_luck_averages_out_and_explains_much_of_the_cost(example):
    document = load(CONFIGS / f"{example}.yaml").document
    document["studies"]["cheapest"]["method"] = "simulate"
    file = load(document)
    study = file.studies["cheapest"]
    scorer = Scorer(Findings(Evaluator(file.source, study, Engine(1))), study.goal, Points())
    count = 600
    scores = scorer.replicate(
        {name: np.full(count, x) for name, x in scorer.hints[-1].items()}, 0, 1 + np.arange(count)
    )
    luck = np.column_stack([column for column in scores.controls.values() if column.std() > 0.5])
    ratios = luck.mean(axis=0) / luck.std(axis=0) * np.sqrt(count)
    assert luck.shape[1] > 1 and np.abs(ratios).max() < 4
    cost = scores.objectives[:, 0] - scores.objectives.mean()
    assert np.linalg.lstsq(luck - luck.mean(axis=0), cost)[1][0] < 0.5 * cost @ cost
