import numpy as np

from windcli.metrics.paths import crps_of_paths, crps_of_quantiles, energy_scores


def test_the_scores_of_paths_are_those_of_their_definitions():
    rng = np.random.default_rng(0)
    paths, actual = rng.normal(size=(6, 400)), rng.normal(size=6)
    pairs = np.abs(paths[:, :, None] - paths[:, None])
    crps = np.abs(paths - actual[:, None]).mean(axis=1) - pairs.mean(axis=(1, 2)) / 2
    np.testing.assert_allclose(crps_of_paths(actual, paths), crps)
    levels = np.arange(1, 100) / 100
    from_quantiles = crps_of_quantiles(actual, np.quantile(paths, levels, axis=1).T, levels)
    np.testing.assert_allclose(from_quantiles, crps, rtol=0.02)
    own = [0, 2, 4]
    near = np.linalg.norm(paths[own] - actual[own, None], axis=0).mean()
    energy = near - np.linalg.norm(pairs[own], axis=0).mean() / 2
    found = energy_scores(actual, paths, np.arange(6) % 2)
    np.testing.assert_allclose(found[own], energy, rtol=0.03)
