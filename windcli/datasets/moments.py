"""Times as a config states them."""

import re

import pandas as pd

from windcli.core.errors import InputError


def parse_moment(text: str, timezone: str | None) -> pd.Timestamp:
    """An ISO time on the record's clock: UTC if the record has a zone, else as written."""
    try:
        # Anything but year first could be read in two ways.
        moment = pd.Timestamp(text) if re.match(r"\d{4}[-/]\d", text) else None
    except ValueError:
        moment = None
    if moment is None:
        raise InputError(f"'{text}' is no time. Write one as in 2015-01-01 or 2015-01-01 13:30.")
    if timezone is None:
        if moment.tzinfo is not None:
            raise InputError(
                f"'{text}' has an offset but the data's times have none. "
                "Drop the offset, or set dataset.timezone."
            )
        return moment
    if moment.tzinfo is None:
        moment = moment.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
    return moment.tz_convert("UTC").tz_localize(None)
