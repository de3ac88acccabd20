import numpy as np
import pytest

from windcli.core.errors import InputError
from windcli.forecasting.method import Method
from windcli.models import MODELS

ARIMA = pytest.importorskip("statsmodels.tsa.arima.model").ARIMA


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("order", "seasonal", "weather"),
    [((2, 0, 1), None, True), ((1, 1, 1), None, False), ((1, 0, 0), (1, 1, 0, 4), True)],
)
def test_it_agrees_with_statsmodels_across_gaps(forecasts, farm, order, seasonal, weather):
    farm = farm[:400].copy()
    farm.loc[[50, 51, 52, 53, 54, 378], "power"] = np.nan
    table = forecasts(
        farm,
        model={"name": "arima", "order": list(order), "seasonal": seasonal and list(seasonal)},
        inputs={"future": ["forecast_wind_speed"] * weather},
        split={"test": 40},
        dataset={"capacity": 2000},
        horizons="1..3",
    )
    power, wind = farm["power"].to_numpy(), farm["forecast_wind_speed"].to_numpy()

    def exog(start, stop):
        return wind[start:stop] if weather else None

    fitted = ARIMA(power[:358], exog(0, 358), order, seasonal or (0, 0, 0, 0)).fit()
    for origin in (359, 380):
        known = fitted.apply(power[: origin + 1], exog(0, origin + 1))
        expected = known.forecast(3, exog=exog(origin + 1, origin + 4))
        found = table.loc[table["origin"] == farm["time"][origin], "forecast"]
        np.testing.assert_allclose(found, expected.clip(0, 2000), atol=1e-3)
        assert 0 < expected.mean() < 2000


def test_it_passes_the_audit_and_predicts_as_in_the_backtest(audited_and_saved):
    audited_and_saved(model={"name": "arima", "p": 1, "q": 0})


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(InputError, match=r"three numbers as \[p, d, q\]"):
        MODELS.create("arima", order=[1, 1])
    with pytest.raises(InputError, match="more rows than 1"):
        MODELS.create("arima", seasonal=[1, 0, 0, 2])
    with pytest.raises(InputError, match="would take hours"):
        MODELS.create("arima", seasonal=[1, 1, 0, 144])
    with pytest.raises(ValueError, match="cannot read these inputs"):
        Method(model="arima", inputs={"past": "wind_speed"})
    with pytest.raises(ValueError, match="no features"):
        Method(model="arima", inputs={"features": True})
