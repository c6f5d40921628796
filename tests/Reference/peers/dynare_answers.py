"""Dynare's first-order answers for other people's model files, each from a scratch copy, and kept by the file's hash."""

import hashlib
import re
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path

SECONDS = 150
COMMENT = re.compile(r"""(?P<text>(?<![\w)\]])'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$)|//.*|%.*|/\*(?s:.*?)(?:\*/|\Z)""")
START = r"(?im)(?:^|(?<=;))[ \t]*"
SOLVING = re.compile(START + r"(stoch_simul|osr|ramsey_policy|discretionary_policy)\b\s*(?:\(([^;]*)\))?[^;]*;")
OTHER_WORK = re.compile(START + r"(simul|perfect_foresight_setup|estimation|calib_smoother|occbin_setup)\b")
DISPLAY = re.compile(r"(?i)(irf|irf_shocks|periods|order|ar|linear|no\w+|graph\w*|print|tex|pruning|k_order_solver|conditional_\w+)\b")
OUTSIDE = re.compile(
    r"(?m)^\s*!|\b(system|unix|dos|shell_cmd|popen2?|exec|python|perl|delete|unlink|rmdir|cd|chdir|addpath|savepath"
    r"|web|webread|webwrite|websave|urlread|urlwrite|ftp|movefile|copyfile|rename)\b(?!\s*[-+*/^=,)])"
)
DATA = {".mat", ".txt", ".csv", ".xls", ".xlsx", ".dat", ".inc", ".mod", ""}


def without_comments(text, keep_text=True):
    return COMMENT.sub(lambda found: found[0] if found["text"] and keep_text else re.sub(r".", " ", found[0]), text)


def up_to_solution(text, before):
    """The file up to its first solution, which is made first-order, exact and silent. It gets one if it has none."""
    bare = without_comments(text)
    found = SOLVING.search(bare)
    command, options = (found[1], found[2] or "") if found else ("stoch_simul", "")
    kept = [option for option in re.findall(r"(?:\([^)]*\)|\[[^\]]*\]|[^,])+", options) if not DISPLAY.match(option.strip())]
    ours = ["order=1", "irf=8", "ar=1", "nograph", "noprint", "nodecomposition", "nocorr"]
    if command.lower() == "discretionary_policy":
        ours.remove("nodecomposition")
    end = found or OTHER_WORK.search(bare)
    return f"{text[: end.start() if end else len(bare.rstrip())]}\n{before}{command}({','.join(kept + ours)});\n"


def prepare(model, scratch, before):
    """Copies the model, its data and the MATLAB files that it can reach. Returns all the code that could run."""
    scratch.mkdir()
    for file in model.parent.iterdir():
        if file.is_file() and file.suffix.lower() in DATA:
            shutil.copyfile(file, scratch / file.name)
    copy = scratch / model.name
    if b"@#" in model.read_bytes():
        expand = ["dynare-preprocessor", model.name, "onlymacro", "savemacro=expanded.txt", f"-I{model.parent}"]
        if subprocess.run(expand, cwd=scratch, capture_output=True).returncode == 0:
            (scratch / "expanded.txt").replace(copy)
    code = up_to_solution(copy.read_text("latin1"), before)
    copy.write_text(code, "latin1")
    code, scripts = without_comments(code), {file.stem: file for file in model.parent.glob("*.m")}
    while reached := sorted(scripts.keys() & {f"{model.stem}_steadystate", *re.findall(r"\w+", code)}):
        for script in map(scripts.pop, reached):
            shutil.copyfile(script, scratch / script.name)
            code += "\n" + without_comments(script.read_text("latin1"))
    return code


def answers(models, cache, before=""):
    """For each model, the file that holds Dynare's numbers, or one line that says why there are none.

    `before` holds commands to run just before the solution.
    """
    cache.mkdir(parents=True, exist_ok=True)
    files, jobs = {}, {}
    with tempfile.TemporaryDirectory() as work:
        for index, model in enumerate(sorted(models, key=lambda model: model.stat().st_size)):
            scratch = Path(work, str(index))
            code = prepare(model, scratch, before)
            data = b"".join(file.read_bytes() for file in sorted(scratch.iterdir()) if file.stem in code)
            answer = files[model] = cache / f"{hashlib.sha256(model.read_bytes() + code.encode() + data).hexdigest()}.csv"
            if risk := OUTSIDE.search(without_comments(code, keep_text=False)):
                answer.write_text(f"not run: '{risk[0].strip()}' could reach outside its folder\n")
            elif not answer.exists():
                jobs[answer] = f"{scratch}\n{model.stem}\n{answer}\n"
        if jobs:
            Path(work, "jobs.txt").write_text("".join(jobs.values()))
            subprocess.run(
                ["octave-cli", "--quiet", Path(__file__).resolve().with_name("dynare_answers.m")],
                cwd=work,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS)),
                check=True,
            )
    return files
