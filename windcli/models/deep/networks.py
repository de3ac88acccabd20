"""The networks. Each has `encode`, for histories, and `decode`, for rows with their codes."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from windcli.core.errors import InputError
from windcli.models.deep.shape import NetworkShape


class Network(nn.Module):
    output: nn.Linear
    """The last layer: the mean, then each quantile."""

    def encode(self, history: Tensor) -> Tensor:
        """Encode histories as (origins, steps, channels) into (origins, units)."""
        raise NotImplementedError

    def decode(self, code: Tensor, others: Tensor, lead: Tensor) -> Tensor:
        """Return (rows, outputs), from each row's code, other inputs and index among the leads."""
        raise NotImplementedError


class BodyWithHead(Network):
    """The module that a model's `build` returns, with a head that adds the other inputs."""

    def __init__(self, body: nn.Module, shape: NetworkShape, width: int) -> None:
        super().__init__()
        _check_body(body, shape, width)
        self.body = body
        self.others = None
        if shape.others:
            self.others = nn.Sequential(
                nn.Linear(shape.others, width), nn.SiLU(), nn.Linear(width, 2 * width)
            )
        self.output = nn.Linear(width, shape.outputs)

    def encode(self, history: Tensor) -> Tensor:
        return self.body(history)

    def decode(self, code: Tensor, others: Tensor, lead: Tensor) -> Tensor:
        if self.others is not None:
            # The gain lets the history count for less as the lead grows (Perez et al. 2018).
            gain, shift = self.others(others).chunk(2, dim=1)
            code = torch.addcmul(code + shift, code, gain)
        return self.output(functional.silu(code))


def _check_body(body: object, shape: NetworkShape, width: int) -> None:
    """Check the shape of the body's output. This trial also gives lazy layers their weights."""
    if not isinstance(body, nn.Module):
        raise InputError(f"the model's 'build' must return an nn.Module, and not {body!r}.")
    history = torch.zeros(3, shape.steps, shape.channels)
    with torch.no_grad():
        made = body.eval()(history)
    found = tuple(made.shape) if isinstance(made, Tensor) else f"a {type(made).__name__}"
    if found != (len(history), width):
        raise InputError(
            f"the model's network turns {tuple(history.shape)} into {found}. Make it return one "
            f"tensor of (batch, outputs), here {(len(history), width)}."
        )


class Encoder(nn.Module):
    """Maps histories as (origins, steps, channels) to (origins, `width`)."""

    width: int


class Projected(nn.Module):
    def __init__(self, encoder: Encoder, outputs: int, dropout: float) -> None:
        super().__init__()
        self.encoder = encoder
        self.code = nn.Sequential(nn.Dropout(dropout), nn.Linear(encoder.width, outputs))

    def forward(self, history: Tensor) -> Tensor:
        return self.code(self.encoder(history))


class RecurrentEncoder(Encoder):
    def __init__(
        self, cell: str, channels: int, hidden: int, layers: int, both_ways: bool, dropout: float
    ) -> None:
        super().__init__()
        self.width = hidden * (1 + both_ways)
        self.cells = {"lstm": nn.LSTM, "gru": nn.GRU}[cell](
            channels,
            hidden,
            layers,
            dropout=dropout if layers > 1 else 0,
            bidirectional=both_ways,
        )

    def forward(self, history: Tensor) -> Tensor:
        _, final = self.cells(history.transpose(0, 1))
        states = final[0] if isinstance(final, tuple) else final
        return torch.cat([states[-2], states[-1]], 1) if self.cells.bidirectional else states[-1]


class ConvolutionEncoder(Encoder):
    """Causal convolutions, where block n has the dilation 2^n.

    The newest step's output needs only every 2^n-th step of block n. So dropping every other step
    between blocks gives the same result for a fraction of the work.
    """

    def __init__(
        self,
        steps: int,
        channels: int,
        hidden: int,
        layers: int | None,
        kernel: int,
        dropout: float,
    ) -> None:
        super().__init__()
        if layers is None:
            layers = 1
            while 1 + 2 * (kernel - 1) * (2**layers - 1) < steps:
                layers += 1

        def convolution() -> list[nn.Module]:
            padding = nn.ConstantPad1d((kernel - 1, 0), 0.0)
            return [padding, nn.Conv1d(hidden, hidden, kernel), nn.ReLU(), nn.Dropout(dropout)]

        self.width = hidden
        self.entry = nn.Linear(channels, hidden)
        self.blocks = nn.ModuleList(
            nn.Sequential(*convolution(), *convolution()) for _ in range(layers)
        )

    def forward(self, history: Tensor) -> Tensor:
        steps = self.entry(history).transpose(1, 2)
        for block in self.blocks:
            steps = (steps + block(steps))[:, :, (steps.shape[2] - 1) % 2 :: 2]
        return steps[:, :, -1]


class AttentionEncoder(Encoder):
    """Layers that normalise first (Xiong et al. 2020), on learned positions."""

    def __init__(
        self, steps: int, channels: int, hidden: int, layers: int, heads: int, dropout: float
    ) -> None:
        super().__init__()
        self.width = hidden
        self.entry = nn.Linear(channels, hidden)
        self.positions = nn.Parameter(0.5 * torch.randn(steps, hidden))
        self.layers = nn.ModuleList(
            nn.TransformerEncoderLayer(
                hidden, heads, 2 * hidden, dropout, batch_first=True, norm_first=True
            )
            for _ in range(layers)
        )

    def forward(self, history: Tensor) -> Tensor:
        steps = self.entry(history) + self.positions
        *earlier, last = self.layers
        for layer in earlier:
            steps = layer(steps)
        assert isinstance(last, nn.TransformerEncoderLayer)
        # Only the newest step's output is read, so the last layer computes no other.
        keys = last.norm1(steps)
        attended = last.self_attn(keys[:, -1:], keys, keys, need_weights=False)[0]
        newest = steps[:, -1] + last.dropout1(attended[:, 0])
        inner = last.dropout(functional.relu(last.linear1(last.norm2(newest))))
        return newest + last.dropout2(last.linear2(inner))


class TrendAndRemainder(Network):
    """DLinear: each lead has weights of its own, on top of those that all leads share."""

    def __init__(self, shape: NetworkShape, kernel: int) -> None:
        super().__init__()
        width = aligned(2 * shape.steps * shape.channels + shape.others)
        self.kernel = kernel
        self.output = nn.Linear(width, shape.outputs)
        self.by_lead = nn.Parameter(torch.zeros(shape.leads, width))

    def encode(self, history: Tensor) -> Tensor:
        series = history.transpose(1, 2)
        padded = functional.pad(series, (self.kernel // 2, (self.kernel - 1) // 2), "replicate")
        trend = functional.avg_pool1d(padded, self.kernel, stride=1)
        # Scale by the lags: one gradient step moves all weights at once, and a trend's lags all
        # pull the same way.
        return torch.cat([trend, series - trend], 1).flatten(1) / series.shape[2] ** 0.5

    def decode(self, code: Tensor, others: Tensor, lead: Tensor) -> Tensor:
        inputs = torch.cat([code, others], 1)
        inputs = functional.pad(inputs, (0, self.output.in_features - inputs.shape[1]))
        own = self.by_lead.index_select(0, lead)
        return self.output(inputs) + (inputs * own).sum(1, keepdim=True)


def aligned(width: int) -> int:
    """Round a width up to a multiple of 16, or BLAS would round a row by its place in memory."""
    return width + -width % 16
