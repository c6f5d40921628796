"""Types other paths into copom.toml's what-if workbook, has LibreOffice recalculate it, and compares it with a run."""

import csv
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

TOLERANCE = 0.02
COLUMNS = {"ipca": 3, "ipca_free": 5, "ipca_administered": 7}

# The Selic ends one point higher, by a quarter of a point each quarter, and the dollar is 10% dearer.
CASES = {
    "Selic": {"selic": lambda value, step: value + min(1, 0.25 * (step + 1))},
    "Dollar": {"dollar": lambda value, step: 1.1 * value},
}
CASES["Both"] = CASES["Selic"] | CASES["Dollar"]


def rows(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run(folder, *options):
    command = [sys.argv[1], "run", "studies/copom.toml", "--out", folder, *options]
    subprocess.run(command, check=True, capture_output=True)


def typed(sheet, changes):
    for name, change in changes.items():
        column = {"selic": "B", "dollar": "C"}[name]
        sheet = re.sub(
            rf'(<c r="{column}(\d+)"[^>]*><v>)([^<]+)',
            lambda cell: cell[1] + repr(change(float(cell[3]), int(cell[2]) - 3)),
            sheet,
        )
    return sheet


def recalculated(work, changes):
    """The first sheet's rows by period. Stored results are removed, so that only the formulas can give them."""
    with zipfile.ZipFile(work / "base/report/what-if.xlsx") as book, zipfile.ZipFile(work / "typed.xlsx", "w") as copy:
        for name in book.namelist():
            part = re.sub(r"</f><v>[^<]*</v>", "</f>", book.read(name).decode())
            copy.writestr(name, typed(part, changes) if name.endswith("sheet1.xml") else part)
    # The options ask for UTF-8, and for values in full and not as they are shown.
    form = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,false,false"
    command = ["soffice", f"-env:UserInstallation={(work / 'profile').as_uri()}", "--headless", "--convert-to", form]
    subprocess.run([*command, "--outdir", work, work / "typed.xlsx"], check=True, capture_output=True)
    with open(work / "typed.csv", encoding="utf-8") as file:
        return {row[0]: row for row in csv.reader(file) if row}


def medians(folder):
    own = [row for row in rows(folder / "forecast/paths.csv") if row["scenario"] == "reference"]
    return {(row["variable"], row["period"]): float(row["median"]) for row in own if row["variable"] in COLUMNS}


def main(work):
    run(work / "base")
    assumed = [row for row in rows(work / "base/forecast/assumptions.csv") if row["scenario"] == "reference"]
    base, worst = medians(work / "base"), 0
    for title, changes in CASES.items():
        options = []
        for name, change in changes.items():
            values = [float(row["value"]) for row in assumed if (row["kind"], row["name"]) == ("series", name)]
            options += ["--set", f"forecast.scenarios.reference.series.{name}={[change(v, s) for s, v in enumerate(values)]}"]
        run(work / "other", "--until", "forecast", *options)
        sheet, expected = recalculated(work, changes), medians(work / "other")
        distance = max(abs(float(sheet[period][COLUMNS[name]]) - value) for (name, period), value in expected.items())
        move = max(abs(value - base[key]) for key, value in expected.items())
        print(f"{title}: the forecasts move by up to {move:.2f}, and the sheet is within {distance:.1e} of the run.")
        worst = max(worst, distance)
    return 0 if worst <= TOLERANCE else f"That is more than {TOLERANCE}."


with tempfile.TemporaryDirectory() as temporary:
    sys.exit(main(Path(temporary)))
