"""Results as CSV and JSON files."""

import json
from collections.abc import Mapping

import pandas as pd

from edr.io.write import spreadsheet_text
from edr.pipeline import Analysis
from edr.plots.answer import NOTICE


def waveform_table(analysis: Analysis) -> pd.DataFrame:
    """The derived breathing signal on the even grid, in the method's own unit."""
    return pd.DataFrame({"time_s": analysis.edr.grid_s, "breathing": analysis.edr.waveform})


def to_csv(table: pd.DataFrame) -> bytes:
    """UTF-8 CSV in which no text can run as a spreadsheet's formula. Truth values are true and false."""
    safe = table.copy()
    for name, column in table.items():
        if pd.api.types.is_bool_dtype(column):
            safe[name] = column.map({True: "true", False: "false"})
        elif not pd.api.types.is_numeric_dtype(column):
            safe[name] = column.map(spreadsheet_text)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.8g").encode()


def rates_json(analysis: Analysis, settings: Mapping[str, object]) -> bytes:
    """The rows of `Analysis.rates`, with null where there is no rate."""
    rows = json.loads(analysis.rates.to_json(orient="records"))
    return _json(analysis, settings, rates=rows)


def waveform_json(analysis: Analysis, settings: Mapping[str, object]) -> bytes:
    """The columns of `waveform_table`, and the time of each breath."""
    edr = analysis.edr
    values = [float(f"{value:.8g}") for value in edr.waveform.tolist()]
    breaths = analysis.breaths_s.round(3).tolist()
    return _json(analysis, settings, time_s=edr.grid_s.tolist(), breathing=values, breaths_s=breaths)


def _json(analysis: Analysis, settings: Mapping[str, object], **content: object) -> bytes:
    about = {"record": analysis.recording.name, "settings": dict(settings), "notes": analysis.notes}
    return json.dumps({**about, "notice": NOTICE, **content}, ensure_ascii=False).encode()
