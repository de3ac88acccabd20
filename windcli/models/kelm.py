"""Kernel extreme learning machine (Huang et al. 2012)."""

from typing import ClassVar

from windcli.models.kernel_machine import KernelMachine


class Kelm(KernelMachine):
    """Kernel extreme learning machine: solves `(K + I / gamma) a = y` with a Gaussian kernel.

    An optimizer searches `gamma` and `sigma2`.
    """

    biased: ClassVar[bool] = False
