"""Running PyTorch repeatably, without a trace in the caller's own use of it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import torch


@contextmanager
def isolated(seed: int, gpu: bool = False) -> Iterator[None]:
    """Run PyTorch on one thread with our own seed, and restore the caller's state afterwards."""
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
