"""Training a network with early stopping, and running a trained one."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np
import torch
from torch import Tensor
from torch.optim.adamw import adamw

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.forecasting.deep.isolation import isolated
from windcli.forecasting.deep.samples import Samples
from windcli.models.deep.base import TorchModel
from windcli.models.deep.networks import Network

_LEAST_STEPS_PER_EPOCH = 16
_LEAST_GAIN = 1e-3
_PINBALL_WEIGHT = 4.0
_CHUNK_ORIGINS = 192
_CHUNK_ROWS = 1536


def train(
    model: TorchModel,
    training: Samples,
    validation: Samples,
    levels: tuple[float, ...],
    rng: np.random.Generator,
) -> tuple[State, State]:
    """Return the weights of the epoch with the least validation loss, and facts about them."""
    gpu = model.device == "auto" and torch.cuda.is_available()
    shape = training.shape(1 + len(levels))
    with isolated(int(rng.integers(2**63)), gpu):
        network = model.network(shape)
        with torch.no_grad():
            network.output.weight.zero_()
            network.output.bias[:] = torch.tensor([0, *np.quantile(training.target, levels)])
        trainer = _Trainer(network.to("cuda" if gpu else "cpu"), model, levels)
        weights, epochs, best = trainer.fit(training.by_origin(), validation.by_origin(), rng)
    facts = {
        "parameters": sum(each.numel() for each in network.parameters()),
        "epochs": epochs,
        "best_epoch": best,
        "device": trainer.device.type,
    }
    return weights, facts


def run(model: TorchModel, weights: State, samples: Samples) -> Floats:
    """Return the network's outputs as (rows, outputs). This always runs on the CPU."""
    with isolated(0), torch.no_grad():
        network = model.network(samples.shape(len(weights["output.bias"]))).eval()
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

    def __init__(self, network: Network, settings: TorchModel, levels: tuple[float, ...]) -> None:
        self.network, self.settings = network.train(), settings
        self.averaged = deepcopy(network).eval()
        self.parameters, self.means = _trained(network), _trained(self.averaged)
        self.device = self.parameters[0].device
        self.levels = torch.tensor(levels, dtype=torch.float32, device=self.device)
        self.momenta = [torch.zeros_like(each) for each in self.parameters]
        self.energies = [torch.zeros_like(each) for each in self.parameters]
        self.counts = [torch.zeros((), device=self.device) for _ in self.parameters]

    def fit(
        self, training: Samples, validation: Samples, rng: np.random.Generator
    ) -> tuple[State, int, int]:
        """Train, and return the best weights, the number of epochs that ran, and the best epoch."""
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
            # A user's network may hold a layer that it never calls.
            gradients = torch.autograd.grad(loss, self.parameters, materialize_grads=True)
            with torch.no_grad():
                self._step([each.contiguous() for each in gradients])
                for mean, parameter in zip(self.means, self.parameters, strict=True):
                    mean.lerp_(parameter, min(1, 3 / steps))
        # Batch normalisation keeps its running statistics in buffers.
        for kept, buffer in zip(self.averaged.buffers(), self.network.buffers(), strict=True):
            kept.copy_(buffer)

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
        """Return the mean's squared error, plus the quantiles' pinball loss."""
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


def _trained(network: Network) -> list[Tensor]:
    return [each for each in network.parameters() if each.requires_grad]


def _tensors(samples: Samples, device: torch.device) -> list[Tensor]:
    arrays = (samples.history, samples.origin, samples.others, samples.lead)
    return [torch.from_numpy(each).to(device) for each in arrays]


def _in_chunks(work: Callable[..., Tensor], size: int, *tensors: Tensor) -> Tensor:
    """Apply `work` to chunks padded to `size` rows, since a product's rounding varies by shape."""
    count = len(tensors[0])
    chunks = torch.arange(count + -count % size).clamp(max=count - 1).view(-1, size)
    return torch.cat([work(*(each[rows] for each in tensors)) for rows in chunks])[:count]
