import numpy as np
import pytest

from windcli import InputError
from windcli.decompositions import DECOMPOSITIONS, Decomposition, emd, ewt, vmd
from windcli.decompositions.chains import chained, component_count, trailing_tails
from windcli.decompositions.entropy import entropy_groups, sample_entropy


def chain(**keys):
    return DECOMPOSITIONS.create("emd", modes=3, **keys)


def test_the_parts_of_a_group_take_its_place(windows):
    first = emd(windows, modes=3)
    found = chained(chain(groups=[1, [2, 3], "last"], then={"name": "vmd", "of": 2}), windows)
    expected = [first[:, :1], vmd(first[:, 1] + first[:, 2]), first[:, 3:]]
    np.testing.assert_array_equal(found, np.concatenate(expected, axis=1))
    np.testing.assert_allclose(found.sum(axis=1), windows, atol=1e-9)


def test_a_dropped_part_is_gone_and_the_others_can_rejoin(windows):
    first, then = emd(windows, modes=3), {"name": "ewt", "drop": "last"}
    bands = ewt(first[:, 0])
    np.testing.assert_array_equal(chained(chain(then=then), windows)[:, :2], bands[:, :2])
    first[:, 0] = bands[:, 0] + bands[:, 1]
    np.testing.assert_array_equal(chained(chain(then=then | {"rejoin": True}), windows), first)


def test_a_window_is_the_same_in_any_batch(power):
    steps, ends = chain(then={"name": "ewt", "then": "ssa"}), np.arange(255, 275)
    tails = trailing_tails(steps, power, ends, 4)
    assert tails.shape == (20, component_count(steps), 4) == (20, 7, 4)
    np.testing.assert_array_equal(tails[5], chained(steps, power[None, 5:261])[0, :, -4:])


def test_a_chain_is_written_as_it_is_read():
    steps = chain(groups=3, then={"name": "vmd", "modes": 2, "of": [1, "last"], "drop": 3})
    assert DECOMPOSITIONS.create(steps.model_dump(mode="json")) == steps
    assert steps.short_label() == "EMD-SE-VMD"
    assert component_count(steps) == 5
    assert {"groups", "then"}.isdisjoint(chain().model_dump())


def test_a_users_own_key_named_groups_keeps_its_meaning(windows):
    class Shares(Decomposition):
        groups: int = 4

        def decompose(self, signals):
            return np.repeat(signals[:, None] / self.groups, self.groups, axis=1)

    assert chained(Shares(groups=3).first_step, windows).shape[1] == 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"groups": 1}, "a count from 2"),
        ({"groups": 5}, "4 components cannot form 5 groups"),
        ({"groups": [[1], [2, 3]]}, "component 4 of 4 is in no group"),
        ({"groups": [[1, 2, 4], [3, "last"]]}, "named twice"),
        ({"then": {"name": "ewt", "of": 0}}, "names no component"),
        ({"groups": 2, "then": {"name": "ewt", "of": 3}}, "from 1 to 2"),
        ({"then": {"name": "ewt", "drop": [1, 2, 3]}}, "drops every part"),
        ({"then": {"name": "ewt", "window": 64}}, "Move it out of 'then'"),
        ({"then": {"name": "ewt", "mode": 2}}, "Did you mean 'modes'"),
        ({"then": {"of": 1}}, "name the decomposition"),
    ],
)
def test_a_bad_chain_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        component_count(chain(**keys))


def test_sample_entropy_counts_as_its_definition_does(power):
    values = power[:300].copy()
    values[100] = np.nan
    stretches = [own for at in range(298) if np.isfinite(own := values[at : at + 3]).all()]
    distances = np.abs(np.array(stretches)[:, None] - stretches)[np.triu_indices(len(stretches), 1)]
    near = distances <= 0.2 * np.nanstd(values)
    expected = -np.log(near.all(axis=1).sum() / near[:, :2].all(axis=1).sum())
    assert sample_entropy(values) == pytest.approx(expected)
    assert sample_entropy(np.zeros(50)) == sample_entropy(np.full(50, np.nan)) == 0


def test_like_entropies_form_a_group_and_equal_ones_still_give_every_group():
    assert entropy_groups(np.array([2.0, 1.9, 0.1, 0.9, 0.2]), 3) == [[1, 2], [3, 5], [4]]
    assert len(entropy_groups(np.zeros(5), 3)) == 3
