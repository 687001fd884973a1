import numpy as np
import pandas as pd
import pytest

from transforms.estimation.cross_validation import folds_of
from transforms.estimation.intervals import calibrate


def errors_growing_with_novelty(seed, n):
    random = np.random.default_rng(seed)
    novelties = random.uniform(0, 4, n)
    return (0.01 + 0.02 * novelties) * random.standard_t(4, n), novelties, np.zeros(n, dtype=bool)


def test_intervals_cover_new_errors_both_near_and_far():
    calibration = calibrate(*errors_growing_with_novelty(0, 2000))
    errors, novelties, inorganic = errors_growing_with_novelty(1, 20000)
    inside = np.abs(errors) <= calibration.half_width(novelties, inorganic)
    assert [inside[novelties < 1].mean(), inside[novelties > 3].mean()] == pytest.approx([0.95] * 2, abs=0.02)


def test_too_few_errors_give_no_interval():
    assert calibrate(*errors_growing_with_novelty(0, 18)) is None
    calibration = calibrate(*errors_growing_with_novelty(0, 19))
    assert np.isnan(calibration.half_width(np.array([np.nan]), np.array([True]))).all()


def test_stereoisomers_share_a_fold():
    skeletons = [letter * 14 for letter in "ABCDEFGHIJKLMNOPQRST"]
    cis, trans = (pd.Series([f"{s}-{layer}-N" for s in skeletons]) for layer in ("ARJAWSKDSA", "ONEGZZNKSA"))
    assert folds_of(cis, 0).tolist() == folds_of(trans, 0).tolist()
    assert len(set(folds_of(cis, 0))) > 3
