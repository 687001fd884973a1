import numpy as np
import pytest

from transforms.common.recall import recallable, recalling


def test_only_the_steps_whose_arguments_changed_are_computed_again():
    computed = []

    @recallable
    def scaled(values, factor):
        computed.append(factor)
        return values * factor

    def stage(second):
        return [scaled(np.array([0.1, np.nan]), 2).tolist()[0], scaled(np.array([second]), 3).tolist()[0]]

    _, steps = recalling(None, lambda: stage(1.0))
    result, steps = recalling(steps, lambda: stage(5.0))
    assert (result, computed, len(steps)) == ([0.2, 15.0], [2, 3, 3], 2)
    assert stage(5.0) == result and computed[3:] == [2, 3]


def test_an_argument_that_cannot_be_told_from_another_is_refused():
    with pytest.raises(TypeError):
        recalling(None, lambda: recallable(lambda function: np.zeros(1))(np.sin))
