import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def write_form(tmp_path, farm):
    """Write `farm` in the form that a file's name stands for, and return that name."""

    def write(name):
        path = tmp_path / name
        if name == "bare.txt":
            np.savetxt(path, farm["power"], "%.2f")
        elif name == "german.csv":
            names = {"time": "Zeit", "power": "Leistung (kW)", "wind_speed": "Windgeschwindigkeit"}
            style = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
            table = farm.rename(columns=names).assign(Zeit=farm["time"] + pd.Timedelta("9D"))
            table.to_csv(path, index=False, encoding="utf-16", lineterminator="\r\n", **style)
        elif name == "gbk.csv":
            gaps = farm["power"].mask(farm.index % 97 == 5)
            table = pd.DataFrame(
                {"时间": farm["time"], "功率(kW)": gaps, "风速": farm["wind_speed"]}
            )
            path.write_bytes(f"风电场数据\n\n{table.to_csv(index=False)}".encode("gbk"))
        elif name == "book.xlsx":
            with pd.ExcelWriter(path, engine="openpyxl") as book:
                pd.DataFrame({"About": ["One turbine"]}).to_excel(book, sheet_name="Notes")
                farm[["time", "power"]].to_excel(book, sheet_name="SCADA", startrow=2, index=False)
                book.sheets["SCADA"]["A1"] = "Turbine 7"
        elif name.endswith(".parquet"):
            farm.astype({"power": "int16"}).set_index("time").to_parquet(path)
        else:
            farm.to_csv(path, index=False, sep="\t" if name.endswith(".tsv") else ",")
        return name

    return write
