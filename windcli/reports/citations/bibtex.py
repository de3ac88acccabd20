"""From the names of components to their entries in `library.bib`."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from windcli.core.version import __version__

# Each work, and the components, data sets and statistics that rest on it.
_CITED_BY = {
    "abdollahzadeh2021": "avoa tavoa moavoa tmoavoa",
    "awad2016": "cec2017",
    "bai2018": "tcn",
    "braik2021": "chameleon mncsa",
    "cho2014": "gru",
    "colominas2014": "iceemdan",
    "demsar2006": "friedman",
    "diebold1995": "diebold_mariano",
    "dragomiretskiy2014": "vmd",
    "engie2019": "la_haute_borne",
    "gibbs2021": "conformal",
    "gilles2013": "ewt",
    "hansen2001": "cmaes",
    "hansen2011": "confidence_set",
    "harvey1997": "diebold_mariano",
    "hersbach2020": "era5",
    "hochreiter1997": "lstm",
    "holland1975": "ga",
    "deb1995": "ga",
    "holm1979": "diebold_mariano wilcoxon",
    "hong2014": "gefcom2012",
    "hong2016": "gefcom2014",
    "huang1998": "emd eemd ceemdan iceemdan",
    "huang2006": "elm",
    "huang2012": "kelm",
    "kaur2020": "tsa itsa",
    "ke2017": "lightgbm auto",
    "kennedy1995": "pso cpso",
    "khosravi2011": "lube",
    "kumar2021": "cec2022",
    "lee2019": "wavelet",
    "lei2018": "conformal",
    "li2016": "correction",
    "liu2005": "cpso",
    "mallat1989": "wavelet",
    "meng2014": "cso ccso",
    "mirjalili2014": "gwo",
    "mirjalili2015": "mfo",
    "mirjalili2016": "woa",
    "moody1989": "rbf",
    "nielsen1998": "new_reference",
    "pedregosa2011": "sklearn svr",
    "rao2011": "tlbo",
    "rumelhart1986": "bp",
    "smola2004": "svr",
    "storn1997": "de",
    "suykens1999": "lssvm",
    "tanabe2014": "lshade",
    "taylor2001": "taylor_diagram",
    "torres2011": "ceemdan iceemdan",
    "vaswani2017": "transformer",
    "wang2019": "ccso lube",
    "wang2020": "ssa lnn hlnn sta otsta",
    "wang2023": "itsa",
    "wu2009": "eemd",
    "xue2020": "sparrow sparrow_tent sparrow_logistic mossa",
    "yao1999": "classic_functions",
    "zeng2023": "dlinear",
    "zhang1992": "wnn",
    "zhang2024": "tavoa moavoa tmoavoa mossa mncsa",
    "zippenfenig2023": "open_meteo",
    "zitzler2000": "zdt",
}
_GUESSED = {"zippenfenig2023": "Only if the weather came from Open-Meteo, as its columns suggest"}

_OWN = f"""@misc{{windcli,
  author = {{{{The windcli contributors}}}},
  title = {{windcli: Wind power forecasting experiments, as published and causally}},
  howpublished = {{Software, version {__version__}}},
}}
"""


def bibliography(used: Iterable[str]) -> str:
    """Return BibTeX for the named components. A comment above each entry says what it is for."""
    names, blocks = set(used), []
    for key, components in _CITED_BY.items():
        if own := [name for name in components.split() if name in names]:
            purpose = _GUESSED.get(key, f"For {', '.join(own)}")
            blocks.append(f"% {purpose}\n{_library()[key]}")
    return "\n".join([*blocks, _OWN])


@cache
def _library() -> dict[str, str]:
    text = Path(__file__).with_name("library.bib").read_text(encoding="utf-8")
    return {entry[1]: entry[0] for entry in re.finditer(r"@\w+\{(\w+),.*?^\}\n", text, re.S | re.M)}
