"""Training a network with early stopping, and running a trained one."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import deepcopy

import numpy as np
import torch
from torch import Tensor
from torch.optim.adamw import adamw

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.forecasting.deep.networks import Network
from windcli.forecasting.deep.samples import Samples, Shape
from windcli.forecasting.deep.settings import TrainingSettings

Build = Callable[[Shape], Network]

_LEAST_STEPS_PER_EPOCH = 16
_LEAST_GAIN = 1e-3
_PINBALL_WEIGHT = 4.0
_CHUNK_ORIGINS = 192
_CHUNK_ROWS = 1536


def train(
    build: Build,
    settings: TrainingSettings,
    training: Samples,
    validation: Samples,
    levels: tuple[float, ...],
    rng: np.random.Generator,
) -> tuple[State, State]:
    """Return the weights of the epoch with the least validation loss, and facts about them."""
    gpu = settings.device == "auto" and torch.cuda.is_available()
    shape = training.shape(1 + len(levels))
    with _isolated(int(rng.integers(2**63)), gpu):
        network = build(shape)
        with torch.no_grad():
            network.output.weight.zero_()
            network.output.bias[:] = torch.tensor([0, *np.quantile(training.target, levels)])
        trainer = _Trainer(network.to("cuda" if gpu else "cpu"), settings, levels)
        weights, epochs, best = trainer.fit(training.by_origin(), validation.by_origin(), rng)
    facts = {
        "parameters": sum(each.numel() for each in network.parameters()),
        "epochs": epochs,
        "best_epoch": best,
        "device": trainer.device.type,
    }
    return weights, facts


def run(build: Build, weights: State, samples: Samples) -> Floats:
    """(rows, outputs), always on the processor."""
    with _isolated(0, gpu=False), torch.no_grad():
        network = build(samples.shape(len(weights["output.bias"]))).eval()
        try:
            network.load_state_dict({k: torch.tensor(v) for k, v in weights.items()})
        except (RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                "the stored weights do not fit the model's settings and inputs. Fit it again."
            ) from error
        history, origin, others, lead = _tensors(samples, torch.device("cpu"))
        codes = _in_chunks(network.encode, _CHUNK_ORIGINS, history)
        outputs = _in_chunks(
            lambda place, *rest: network.decode(codes[place], *rest),
            _CHUNK_ROWS,
            *(origin, others, lead),
        )
    return outputs.numpy().astype(float)


class _Trainer:
    """AdamW at a constant rate. What is judged and kept is the weights' mean over about an epoch,
    which is as calm as a decayed rate would make them, whenever training stops."""

    def __init__(
        self, network: Network, settings: TrainingSettings, levels: tuple[float, ...]
    ) -> None:
        self.network, self.settings = network.train(), settings
        self.averaged = deepcopy(network).eval()
        self.parameters: list[Tensor] = list(network.parameters())
        self.means: list[Tensor] = list(self.averaged.parameters())
        self.device = self.parameters[0].device
        self.levels = torch.tensor(levels, dtype=torch.float32, device=self.device)
        self.momenta = [torch.zeros_like(each) for each in self.parameters]
        self.energies = [torch.zeros_like(each) for each in self.parameters]
        self.counts = [torch.zeros((), device=self.device) for _ in self.parameters]

    def fit(
        self, training: Samples, validation: Samples, rng: np.random.Generator
    ) -> tuple[State, int, int]:
        """The best weights, the epochs that ran, and the best of them."""
        least, waited = np.inf, 0
        for epoch in range(1, self.settings.epochs + 1):
            self._run_epoch(training, rng)
            loss = self._validate(validation) if len(validation.target) else None
            waited = 0 if loss is None or loss < (1 - _LEAST_GAIN) * least else waited + 1
            if loss is None or loss < least:
                stored = self.averaged.state_dict().items()
                weights, best = {name: each.cpu().numpy().copy() for name, each in stored}, epoch
                least = least if loss is None else loss
            if waited >= self.settings.patience:
                break
        return weights, epoch, best

    def _run_epoch(self, samples: Samples, rng: np.random.Generator) -> None:
        origins = len(samples.history)
        steps = max(-(-origins // self.settings.batch), min(origins, _LEAST_STEPS_PER_EPOCH))
        for chosen in np.array_split(rng.permutation(origins), steps):
            loss = self._loss(self.network, samples.of_origins(chosen))
            gradients = [each.contiguous() for each in torch.autograd.grad(loss, self.parameters)]
            with torch.no_grad():
                self._step(gradients)
                for mean, parameter in zip(self.means, self.parameters, strict=True):
                    mean.lerp_(parameter, min(1, 3 / steps))

    def _step(self, gradients: list[Tensor]) -> None:
        # The class `AdamW` would import PyTorch's compiler, which takes longer than a small fit.
        adamw(
            self.parameters,
            gradients,
            self.momenta,
            self.energies,
            [],
            self.counts,
            fused=True,
            amsgrad=False,
            beta1=0.9,
            beta2=0.999,
            lr=self.settings.learning_rate,
            weight_decay=self.settings.weight_decay,
            eps=1e-8,
            maximize=False,
        )

    def _validate(self, samples: Samples) -> float:
        origins = np.arange(len(samples.history))
        parts = map(samples.of_origins, np.array_split(origins, -(-len(origins) // _CHUNK_ORIGINS)))
        with torch.no_grad():
            total = sum(float(self._loss(self.averaged, part)) * len(part.target) for part in parts)
        return total / len(samples.target)

    def _loss(self, network: Network, samples: Samples) -> Tensor:
        """The mean's squared error, plus the quantiles' pinball loss."""
        history, origin, others, lead = _tensors(samples, self.device)
        outputs = network.decode(network.encode(history).index_select(0, origin), others, lead)
        errors = torch.from_numpy(samples.target).to(self.device)[:, None] - outputs
        loss = errors[:, 0].square().mean()
        if len(self.levels):
            misses = errors[:, 1:]
            loss = loss + _PINBALL_WEIGHT * (misses * (self.levels - (misses < 0).float())).mean()
        if not loss.isfinite():
            raise InputError("the network's training diverged. Lower model.learning_rate.")
        return loss


def _tensors(samples: Samples, device: torch.device) -> list[Tensor]:
    arrays = (samples.history, samples.origin, samples.others, samples.lead)
    return [torch.from_numpy(each).to(device) for each in arrays]


def _in_chunks(work: Callable[..., Tensor], size: int, *tensors: Tensor) -> Tensor:
    """Every chunk is filled up to `size` rows, since a product's rounding varies with its shape."""
    count = len(tensors[0])
    chunks = torch.arange(count + -count % size).clamp(max=count - 1).view(-1, size)
    return torch.cat([work(*(each[rows] for each in tensors)) for rows in chunks])[:count]


@contextmanager
def _isolated(seed: int, gpu: bool) -> Iterator[None]:
    """One thread and a seed of our own. The caller's threads and random state come back after."""
    threads, strict = torch.get_num_threads(), torch.are_deterministic_algorithms_enabled()
    torch.set_num_threads(1)
    if gpu:
        # PyTorch's notes on reproducibility ask for this, before cuBLAS is first used.
        os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")
        torch.use_deterministic_algorithms(True)
    try:
        devices = [torch.cuda.current_device()] if gpu else []
        with torch.random.fork_rng(devices), torch.enable_grad():
            torch.default_generator.manual_seed(seed)
            if gpu:
                torch.cuda.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
        if gpu:
            torch.use_deterministic_algorithms(strict)
