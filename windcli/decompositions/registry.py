"""The decompositions by name."""

from windcli.decompositions.base import DECOMPOSITIONS

__all__ = ["DECOMPOSITIONS"]

DECOMPOSITIONS.add("vmd", "windcli.decompositions.variational:Vmd")
DECOMPOSITIONS.add("ssa", "windcli.decompositions.singular:Ssa")
DECOMPOSITIONS.add("emd", "windcli.decompositions.empirical:Emd")
DECOMPOSITIONS.add("eemd", "windcli.decompositions.empirical:Eemd")
DECOMPOSITIONS.add("ceemdan", "windcli.decompositions.empirical:Ceemdan")
DECOMPOSITIONS.add("iceemdan", "windcli.decompositions.empirical:Iceemdan")
DECOMPOSITIONS.add("wavelet", "windcli.decompositions.wavelets:Wavelet")
DECOMPOSITIONS.add("ewt", "windcli.decompositions.empirical_wavelets:Ewt")
