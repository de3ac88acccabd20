"""A config expanded into its methods and cases. No data is read here."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from windcli.config import sweeps
from windcli.config.companions import ablations, baselines
from windcli.config.document import ConfigSource, Document, read_document
from windcli.config.misplaced import refuse_misplaced_keys
from windcli.config.searches import check_space, narrowed
from windcli.config.settings import Config, DataSettings, LabelledMethod, Seeded
from windcli.core.errors import InputError, Key, suggest
from windcli.forecasting.merging import Raw, merge
from windcli.forecasting.method import Method
from windcli.results.outline import CLIMATOLOGY, POWER_CURVE

Role = Literal["main", "compare", "ablation", "baseline"]
DEFAULT_CASE = "all"
_PLACEHOLDER_DATASET = {"dataset": {"path": "none"}}
"""Lets the rest of a config be checked first, when only its cases name data."""


@dataclass(frozen=True)
class Variant:
    """One method of the tables."""

    label: str
    method: Method
    role: Role
    seed: int
    family: str
    """The label before a sweep adds its values."""

    swept: dict[str, Any] = field(default_factory=dict)
    scope: Key = ()
    """Where the config defines it."""

    without: str | None = None
    """For an ablation, the part of the main method that it lacks."""


@dataclass(frozen=True)
class CaseSettings:
    label: str
    data: DataSettings
    swept: dict[str, Any]
    scope: Key


@dataclass(frozen=True)
class Study:
    document: Document
    config: Config
    variants: list[Variant]
    cases: list[CaseSettings]


def load_study(source: ConfigSource | Document, overrides: Sequence[str] = ()) -> Study:
    """Read a config, and expand it into its methods, baselines and cases."""
    document = read_document(source, overrides)
    by_case = leaves_data_to_cases(document.raw)
    with document.locating():
        refuse_misplaced_keys(document.raw, Config)
        config = Config.model_validate(
            document.raw | _PLACEHOLDER_DATASET if by_case else document.raw
        )
    variants = _without_duplicates(list(_variants(document, config)))
    cases = list(_cases(document, config))
    if by_case:
        config = config.model_copy(update={"dataset": cases[0].data.dataset})
    with document.locating():
        _check_sweep(config, variants, cases)
        variants += _ablations(config, variants[0])
        _check_labels([variant.label for variant in variants], "compare")
        _check_labels([case.label for case in cases], "cases")
    study = Study(document, config, variants, cases)
    return with_baselines(study, far_ahead=any(case.data.schedule for case in cases))


def leaves_data_to_cases(raw: Raw) -> bool:
    """Tell whether a config has cases, and names no data above them."""
    dataset = raw.get("dataset") or {}
    named = not isinstance(dataset, dict) or dataset.get("name") or dataset.get("path")
    return bool(raw.get("cases")) and not named


def with_baselines(study: Study, far_ahead: bool) -> Study:
    """Return the study with its baselines. Far ahead, there are more of them."""
    variants = [variant for variant in study.variants if variant.role != "baseline"]
    with study.document.locating():
        variants += _baselines(study.config, variants, far_ahead)
        _check_reference(study.config, variants, [] if far_ahead else [CLIMATOLOGY, POWER_CURVE])
    return replace(study, variants=variants)


def method_entries(document: Document, config: Config) -> Iterator[tuple[Key, Raw]]:
    """Yield the key and the raw settings of the main method and of each `compare` entry."""
    main = {key: value for key, value in document.raw.items() if key in Method.model_fields}
    yield (), main | {"label": config.label}
    for label, changes in config.compare.items():
        yield ("compare", label), narrowed(merge(main | {"label": label}, changes), changes)


def case_entries(document: Document, config: Config) -> Iterator[tuple[str, Key, Raw]]:
    """Yield the label, the key and the raw settings of each case."""
    main = {key: value for key, value in document.raw.items() if key in DataSettings.model_fields}
    # A fit for all series needs them apart, unless the config says otherwise.
    methods = (LabelledMethod.model_validate(raw) for _, raw in method_entries(document, config))
    if any(method.is_global for method in methods):
        main = merge({"dataset": {"series": "each"}}, main)
    if not config.cases:
        yield DEFAULT_CASE, (), main
    for label, changes in config.cases.items():
        yield label, ("cases", label), merge(main, changes)


def _variants(document: Document, config: Config) -> Iterator[Variant]:
    for scope, raw in method_entries(document, config):
        subject = f"method '{scope[1]}'" if scope else ""
        with document.locating(scope, subject):
            refuse_misplaced_keys(raw, LabelledMethod)
            entry = LabelledMethod.model_validate(raw)
        family = entry.label or entry.default_label()
        del raw["label"]
        unswept = Method.model_validate(raw)
        sweep = {
            key: values
            for key, values in config.sweep.items()
            if sweeps.may_have_key(unswept, key, config.sweep) or key == "seed"
        }
        role: Role = "compare" if scope else "main"
        with document.locating(("sweep",), "sweep"):
            points = list(_swept_methods(raw, sweep, config.seed))
        for method, seed, swept in points:
            with document.locating(scope, subject):
                check_space(method, swept)
            label = sweeps.swept_label(entry.label or method.default_label(), swept)
            yield Variant(label, method, role, seed, family, swept, scope)


def _without_duplicates(variants: list[Variant]) -> list[Variant]:
    """Drop a `compare` entry that has the same label and settings as the main method."""
    main = {variant.label: variant.method for variant in variants if variant.role == "main"}
    return [each for each in variants if each.role == "main" or main.get(each.label) != each.method]


def _swept_methods(
    raw: Raw, sweep: dict[str, tuple[Any, ...]], seed: int
) -> Iterator[tuple[Method, int, dict[str, Any]]]:
    """Yield the method, seed and table cells at each point. Only random methods take seeds."""
    seeds = [Seeded.model_validate({"seed": value}).seed for value in sweep.pop("seed", ())]
    for changed, point in sweeps.grid(raw, sweep, max(len(seeds), 1)):
        method = Method.model_validate(changed)
        swept = {key: sweeps.cell(method, key, value) for key, value in point.items()}
        if seeds and method.random:
            yield from ((method, each, swept | {"seed": each}) for each in seeds)
        else:
            yield method, seed, swept


def _cases(document: Document, config: Config) -> Iterator[CaseSettings]:
    for label, scope, raw in case_entries(document, config):
        with document.locating(scope, f"case '{label}'" if scope else ""):
            refuse_misplaced_keys(raw, DataSettings)
            entry = DataSettings.model_validate(raw)
        sweep = {key: values for key, values in config.sweep.items() if sweeps.has_key(entry, key)}
        with document.locating(("sweep",), "sweep"):
            for changed, point in sweeps.grid(raw, sweep):
                data = DataSettings.model_validate(changed)
                swept = {key: sweeps.cell(data, key, value) for key, value in point.items()}
                yield CaseSettings(sweeps.swept_label(label, swept), data, swept, scope)


def _check_sweep(config: Config, variants: list[Variant], cases: list[CaseSettings]) -> None:
    applied = {key for variant in variants for key in variant.swept}
    applied |= {key for case in cases for key in case.swept}
    for key in config.sweep:
        if key in ("horizons", "repeats"):
            raise InputError(
                f"every table already has a row for each of the {key}. Set '{key}' itself.",
                ("sweep", key),
            )
        if key not in applied:
            known = {"seed", *sweeps.all_keys(cases[0].data)}
            known |= {name for variant in variants for name in sweeps.all_keys(variant.method)}
            hint = "No method is random." if key == "seed" else suggest(key, sorted(known))
            raise InputError(f"no method or case has this key. {hint}", ("sweep", key))


def _ablations(config: Config, main: Variant) -> list[Variant]:
    if not config.ablation:
        return []
    labelled = [
        (f"{main.label} without {part}", part, rest) for part, rest in ablations(main.method)
    ]
    if not labelled:
        raise InputError(f"{main.label} has no part to take away. Remove this key.", ("ablation",))
    return [
        Variant(label, method, "ablation", main.seed, label, without=part)
        for label, part, method in labelled
    ]


def _check_reference(config: Config, variants: list[Variant], pending: list[str]) -> None:
    """Refuse an unknown reference.

    `pending` are baselines that may be added once the data is read.
    """
    labels = [*(variant.label for variant in variants), *pending]
    if config.reference is not None and config.reference not in labels:
        hint = suggest(config.reference, labels)
        raise InputError(f"no method has the label '{config.reference}'. {hint}", ("reference",))


def _baselines(config: Config, variants: list[Variant], far_ahead: bool) -> list[Variant]:
    listed = {variant.label: variant for variant in variants}
    added = []
    for label, method in baselines([variant.method for variant in variants], far_ahead).items():
        if label not in listed:
            added.append(Variant(label, method, "baseline", config.seed, label))
        elif listed[label].method.model.name != method.model.name and label != "climatology":
            raise InputError(
                f"the label '{label}' belongs to a baseline. Choose another.",
                listed[label].scope or ("label",),
            )
    return added


def _check_labels(labels: list[str], key: str) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InputError(f"the label '{label}' occurs twice. Rename one.", (key, label))
