"""Random weights of each kind of Chronos, small enough to be built in a test."""

import atexit
import shutil
import tempfile
from functools import cache

import pytest

DECILES = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
SIZES = {"d_model": 16, "d_kv": 8, "d_ff": 16, "num_layers": 1, "num_heads": 2}
PATCHES = {"context_length": 64, "input_patch_size": 8, "input_patch_stride": 8}
TOKENS = {
    "tokenizer_class": "MeanScaleUniformBins",
    "tokenizer_kwargs": {"low_limit": -3, "high_limit": 3},
    "context_length": 16,
    "prediction_length": 8,
    "n_tokens": 64,
    "n_special_tokens": 2,
    "pad_token_id": 0,
    "eos_token_id": 1,
    "use_eos_token": True,
    "model_type": "seq2seq",
    "num_samples": 5,
    "temperature": 1.0,
    "top_k": 20,
    "top_p": 1.0,
}


def _network(kind):
    import chronos
    from chronos.chronos2.config import Chronos2CoreConfig
    from chronos.chronos_bolt import ChronosBoltModelForForecasting
    from transformers import T5Config, T5ForConditionalGeneration

    t5 = SIZES | {"decoder_start_token_id": 0, "vocab_size": 64}
    if kind == "t5":
        return T5ForConditionalGeneration(T5Config(**t5, chronos_config=TOKENS))
    own = PATCHES | {"quantiles": DECILES, "use_reg_token": True}
    if kind == "bolt":
        own |= {"prediction_length": 8}
        config = T5Config(**t5, chronos_config=own, chronos_pipeline_class="ChronosBoltPipeline")
        return ChronosBoltModelForForecasting(config)
    own |= {"output_patch_size": 8, "max_output_patches": 6}
    keys = SIZES | {"chronos_config": own, "chronos_pipeline_class": f"Chronos{kind}Pipeline"}
    if kind == "2":
        return chronos.Chronos2Model(Chronos2CoreConfig(**keys, initializer_factor=0.2))
    return chronos.Chronos3Model(chronos.Chronos3Config(**keys))


@cache
def tiny_weights(kind="2", seed=0):
    """Return the folder. The kinds are `t5`, `bolt`, `2` and `3`."""
    pytest.importorskip("chronos")
    import torch

    folder = tempfile.mkdtemp(prefix="weights-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with torch.random.fork_rng(), torch.no_grad():
        torch.manual_seed(seed)
        network = _network(kind)
        # Some layers start at zero, and would hide what reaches them.
        for parameter in network.parameters():
            parameter += 0.05 * torch.randn_like(parameter)
        network.save_pretrained(folder)
    return folder
