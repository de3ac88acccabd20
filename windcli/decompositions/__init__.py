"""Splitting a series into components that add up to it."""

from windcli.decompositions.base import Decomposition
from windcli.decompositions.empirical import ceemdan, eemd, emd, iceemdan
from windcli.decompositions.empirical_wavelets import ewt
from windcli.decompositions.registry import DECOMPOSITIONS
from windcli.decompositions.singular import ssa
from windcli.decompositions.variational import vmd
from windcli.decompositions.wavelets import wavelet

__all__ = [
    "DECOMPOSITIONS",
    "Decomposition",
    "ceemdan",
    "eemd",
    "emd",
    "ewt",
    "iceemdan",
    "ssa",
    "vmd",
    "wavelet",
]
