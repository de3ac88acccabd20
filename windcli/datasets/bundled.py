"""The data that ships with windcli."""

from windcli.core.errors import InputError, suggest
from windcli.core.shipped import DATA_FOLDER
from windcli.datasets.names import fold
from windcli.datasets.settings import NONE, DatasetSettings, WeatherSettings

BUNDLED = {"la_haute_borne": "Four 2,050 kW turbines, 2014-2015, 10-minute steps, with ERA5."}
_UNITS = {"wind_speed": "m/s", "temperature": "°C"}


def as_files(settings: DatasetSettings) -> DatasetSettings:
    """Return the settings with a bundled dataset's name replaced by its files."""
    if not settings.name:
        return settings
    if settings.name not in BUNDLED:
        hint = suggest(settings.name, BUNDLED)
        raise InputError(f"unknown dataset '{settings.name}'. {hint}", ("name",))
    if settings.weather:
        raise InputError("the bundled data has its own weather. Remove this key.", ("weather",))
    era5 = (str(DATA_FOLDER / f"{settings.name}_era5.parquet"),)
    return settings.model_copy(
        update={
            "name": None,
            "path": (str(DATA_FOLDER / f"{settings.name}.parquet"),),
            "time": ("time",),
            "power": settings.power or "power",
            "id": "id",
            "capacity": None if settings.target else settings.capacity or 2050.0,
            "unit": settings.unit or _UNITS.get(fold(settings.target or ""), "kW"),
            "weather": WeatherSettings(path=era5, time=("time",), id=NONE, issued=NONE),
        }
    )
