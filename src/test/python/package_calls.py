"""Calls every function of the installed package. PythonPackageIT runs it in an empty folder."""

import pathlib
import re
import sys
import warnings

import numpy as np

import mislab

warnings.simplefilter("error", mislab.MislabWarning)


def refusal(step):
    try:
        step()
    except mislab.MislabError as error:
        return f"{error.code}: {error}"
    except mislab.MislabWarning as warning:
        return f"warned: {warning}"


def near(a, b, error_db):
    return a.shape == b.shape and np.linalg.norm(a - b) < 10 ** (error_db / 20) * np.linalg.norm(b)


campaign = pathlib.Path("campaign.toml")
campaign.write_text("""
surface.ms1 = "4x4"
radio = {rx = 2, tx = 1}
training.slots = 24
sim = {time_scale = 0, snr_db = 30}
""")
first = mislab.run(campaign, "a", settings={"notes.room": 'Süd "2"'})
assert (first.verdict, first.simulated, first.notes) == ("sound", True, {"room": 'Süd "2"'})
assert "<iframe" in first._repr_html_()

data = mislab.load_run("a")
Y, C = data["Y"], data["C"]
exec(pathlib.Path("example.py").read_text(), example := {"Y": Y, "C": C})
assert near(example["fit"].cascade, first.cascade, -50)
assert near(example["Y_new"], Y[:, :, :3], -25)
assert pathlib.Path("result.mat").exists()
again = mislab.estimate(**data)
assert again.prediction_error_db == first.prediction_error_db and again.notes == first.notes

# An array that the manual lists must not be taken for an option.
manual = pathlib.Path(sys.argv[1]).read_text().split("## Measurements")[1].split("\n## ")[0]
listed = {name for row in re.findall(r"(?m)^\| (`.*?) \|", manual)
          for name in re.findall(r"\w+", row)}
assert listed - mislab.jobs._ARRAYS == {"Y", "C", "ms1", "ms2"}, listed

best = mislab.steer(first)
assert best.confirmed and best.position == example["best"].position
shown = mislab.measure(campaign, "m", patterns=best.states, positions=[best.position])
assert near(shown.Y[..., 0], first.predict(best.states)[..., best.position - 1], -25)

again.source_options["column_major"] = "both"
assert "differ in column_major" in refusal(lambda: mislab.calibrate(example["fit"], again))
calibration = mislab.calibrate(first, out="ms2.json")
assert near(calibration.theta, first.theta, -50)
moved = mislab.run(
    campaign, "b", calibration="ms2.json",
    settings={"seed": 2, "sim.ms2_seed": 1, "training.positions": 4})
with warnings.catch_warnings(record=True) as told:
    warnings.simplefilter("always")
    assert moved.method == "bals" and mislab.compare(first, moved).changed
assert "theta is not compared" in str(told[0].message) and told[0].filename == __file__

score = mislab.compare(first.cascade, "a", expect={"cascade_nmse_db": -30})
assert abs(score.cascade_nmse_db - first.cascade_nmse_db) < 1e-6
assert refusal(lambda: mislab.compare(2 * first.cascade, "a", expect={"cascade_nmse_db": -30})) \
    .startswith("expectation_unmet: cascade_nmse_db")

sizes = {"ms1": "4x4", "ms2": "2x2"}
assert "--noise-varience" in refusal(lambda: mislab.estimate(Y, C, **sizes, noise_varience=1))
assert refusal(lambda: mislab.estimate(Y, C[::-1], **sizes)) \
    == "warned: these numbers are not trustworthy"
assert "must be a function" in refusal(lambda: mislab.run(campaign, "c", read=1j))
assert "ZeroDivisionError" in refusal(
    lambda: mislab.run(campaign, "c", read=lambda: 1 / 0, settings={"retry.attempts": 1}))
