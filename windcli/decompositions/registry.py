"""The decompositions by name."""

from windcli.core.registry import Registry
from windcli.decompositions.base import Decomposition

DECOMPOSITIONS = Registry(
    "decomposition",
    Decomposition,
    {
        "vmd": "windcli.decompositions.variational:Vmd",
        "ssa": "windcli.decompositions.singular:Ssa",
        "emd": "windcli.decompositions.empirical:Emd",
        "eemd": "windcli.decompositions.empirical:Eemd",
        "ceemdan": "windcli.decompositions.empirical:Ceemdan",
        "iceemdan": "windcli.decompositions.empirical:Iceemdan",
        "wavelet": "windcli.decompositions.wavelets:Wavelet",
        "ewt": "windcli.decompositions.empirical_wavelets:Ewt",
    },
)
