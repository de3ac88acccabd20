"""Least squares support vector machine (Suykens and Vandewalle 1999)."""

from typing import ClassVar

from windcli.models.kernel_machine import KernelMachine


class Lssvm(KernelMachine):
    """Least squares support vector machine: Gaussian kernel ridge regression with a free bias.

    It solves `[[0, 1'], [1, K + I / gamma]] [b, a] = [0, y]`. An optimizer searches `gamma` and
    `sigma2`.
    """

    biased: ClassVar[bool] = True
