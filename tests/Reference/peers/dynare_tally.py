"""Usage: dynare_tally.py CACHE FOLDER... Runs each .mod file through Dynare and `estpipe solve`, and prints the tally."""

import csv
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from dynare_answers import answers, without_comments

EXACT, OPTIMISED = 1e-6, 1e-4
REFINE = "options_.solve_tolx = 1e-15;\nsteady(tolf=1e-11);\n"


def rows(file):
    with open(file, encoding="utf-8") as lines:
        return list(csv.reader(lines))


def our_numbers(folder):
    """By the keys of Dynare's file. A variable named like a column has '.1' added to its header."""
    numbers = {}
    for name, variance, _, mean, *_ in rows(folder / "moments.csv")[1:]:
        numbers["variance", "", "", name], numbers["mean", "", "", name] = variance, mean
    header, *lines = rows(folder / "impulse_responses.csv")
    for shock, period, *values in lines:
        if int(period) <= 8:
            numbers.update({("response", shock, period, name.removesuffix(".1")): value for name, value in zip(header[2:], values)})
    return numbers


def largest_gap(ours, theirs):
    """Relative to Dynare's number, or to a thousandth of the largest of its kind. What either leaves blank is passed over."""
    scales = Counter()
    for key, value in theirs.items():
        scales[key[:2]] = max(scales[key[:2]], abs(value) / 1000)
    return max(
        (max(0, abs(float(ours[key]) - value) - 1e-9) / max(abs(value), scales[key[:2]], 1e-300), " ".join(filter(None, key)), ours[key], value)
        for key, value in theirs.items()
        if ours.get(key)
    )


def compare(model, answer, folder, may_refine=True):
    if "out of time" in answer.read_text()[:20]:
        answer = answers([model], answer.parent, "options_.nomoments = 1;\n")[model]
    first, *lines = rows(answer)
    if not lines:
        return "Dynare gave no answer", ",".join(first)
    theirs = {tuple(line[:4]): float(line[4]) for line in lines if math.isfinite(float(line[4]))}
    residual = theirs.pop(("residual", "", "", ""), 0)
    gap, key, own, other = largest_gap(our_numbers(folder), theirs)
    detail = f"{gap:.1e} in {key}: {own} against {other}"
    if gap <= (OPTIMISED if re.search(r"(?m)^\s*(osr|estimation)\b", without_comments(model.read_text("latin1"))) else EXACT):
        return "agrees", detail

    # Dynare stops its search for the steady state early, so it gets a second run that goes on.
    if residual > 1e-12 and may_refine:
        verdict, refined = compare(model, answers([model], answer.parent, REFINE)[model], folder, may_refine=False)
        if verdict == "agrees":
            return "agrees once Dynare refines its steady state", f"{refined}; before, {gap:.1e}"
        detail += f"; refined, {refined}"
    return "DISAGREES", detail


def judge(model, answer, *options):
    with tempfile.TemporaryDirectory() as folder:
        run = subprocess.run(["bin/estpipe", "solve", model, "--out", folder, *options], capture_output=True, text=True)
        message = next((line for line in run.stderr.splitlines() if not re.match("note|warning", line)), "")
        solvable = answer.read_text().startswith("kind")
        if run.returncode == 0:
            verdict, detail = compare(model, answer, Path(folder))
            return f"solved{' with --order 1' if options else ''}, {verdict}", detail
    if run.returncode == 2 and "--order 1" in message:
        return judge(model, answer, "--order", "1")
    detail = message.replace(f"{model.parent}/", "")
    if run.returncode == 1:
        return f"no unique solution, {'DISAGREES' if solvable else 'Dynare gave no answer'}", detail
    refusal = "refused" if run.returncode == 2 and re.search(r":\d+: ", message) else "FAILS WITHOUT A LINE"
    return f"{refusal}, Dynare {'solves it' if solvable else 'gave no answer'}", detail


def main(cache, *places):
    models = sorted(model.resolve() for place in map(Path, places) for model in ([place] if place.is_file() else place.rglob("*.mod")))
    if not models:
        sys.exit("There is no .mod file there.")
    found, tally = answers(models, Path(cache).resolve()), Counter()
    for model in models:
        outcome, detail = judge(model, found[model])
        tally[outcome] += 1
        print(f"{model}\t{outcome}\t{detail}", flush=True)
    print(f"\n{sum(count for outcome, count in tally.items() if outcome.startswith('solved,'))} of {len(models)} solve unedited.")
    for outcome, count in sorted(tally.items(), reverse=True):
        print(f"{count:5}  {outcome}")
    sys.exit(any(re.search("DISAGREES|FAILS", outcome) for outcome in tally))


if __name__ == "__main__":
    main(*sys.argv[1:])
