"""The time and memory of searches, sweeps and tolerance runs, each as a whole command."""

import subprocess
import sys
from typing import NamedTuple

from benchmarks.timing import report
from kinematics.locations import PACKAGE

# For each machine: two settings with the span of a map, and two targets that they can reach.
CASES = {
    "winder": ("crank_mm=30:75", "pin_mm=0:60", "package_width_mm=120", "guide_stroke_mm=60"),
    "sinkers": ("throw_1_mm=2:5", "throw_2_mm=3:8", "dwell_deg=150", "sinker_stroke_mm=6.5"),
    "feed": ("regulator_deg=-30:30", "top_arm_mm=6:24", "stitch_length_mm=2.5", "feed_ratio=1.1"),
    "stitcher": ("arc_deg=0:120", "up_deg=40:140", "driver_jump_m_s=0.2", "pressure_angle_deg=28"),
    "compensator": ("crank_mm=1:12", "speed_rpm=100:2000", "path_stroke_mm=40", "slot_peak_n=200"),
    "tensioner": ("spring_cn=0:80", "spring_cn_mm=0:20", "mean_out_cn=24", "ripple_out_percent=35"),
}
TOLERANCES = "crank_mm=0.1", "rod_mm=0.2", "offset_mm=0.2", "pin_mm=0.1", "slot_angle_deg=0.5"
# A process inherits its parent's peak of memory, so a small one stands between.
METER = """
import subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
seconds, peak_mb = time.perf_counter() - began, "nan"
if sys.platform == "linux":
    import resource
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
print(code, seconds, peak_mb)
"""


class Cost(NamedTuple):
    """The time and the peak of memory that a command took."""

    seconds: float
    peak_mb: float  # of the larger of its one or two processes; NaN where the system does not tell

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_mb:.0f} MB a process"


def cost_of(*arguments: str, code: int = 0) -> Cost:
    """Measure a command from the start of Python to its exit, which must have this code."""
    command = [sys.executable, "-c", METER, sys.executable, "-m", "kinematics", *arguments]
    printed = subprocess.check_output(command, cwd=PACKAGE.parent)
    exit_code, seconds, peak_mb = map(float, printed.split())
    if exit_code != code:
        raise RuntimeError(f"{' '.join(arguments)} ended with {exit_code:g}")
    return Cost(seconds, peak_mb)


def measure() -> None:
    """Report each cost against its target."""
    _measure_searches()
    _measure_sweeps()
    _measure_tolerances()


def _measure_searches() -> None:
    for machine, (across, up, first, second) in CASES.items():
        free = ",".join(span.partition("=")[0] for span in (across, up))
        command = "tune", machine, "--free", free
        cost = cost_of(*command, "--target", first, "--target", second)
        report(f"Two-target search, {machine}", str(cost), "under 2 s", cost.seconds < 2)
        out_of_reach = f"{first}e3"  # a thousand times the target
        cost = cost_of(*command, "--target", out_of_reach, "--target", second, code=1)
        report(f"The same, out of reach, {machine}", str(cost), "under 2 s", cost.seconds < 2)


def _measure_sweeps() -> None:
    for machine, (across, up, *_) in CASES.items():
        cost = cost_of("sweep", machine, "--vary", f"{across}:41", "--vary", f"{up}:41")
        report(f"41×41 map of every figure, {machine}", str(cost), "under 10 s", cost.seconds < 10)


def _measure_tolerances() -> None:
    few = cost_of("tolerance", "winder", "--tol", *TOLERANCES, "--samples", "5000")
    many = cost_of("tolerance", "winder", "--tol", *TOLERANCES, "--samples", "50000")
    report("5,000 tolerance samples, winder", str(few), "under 5 s", few.seconds < 5)
    ratio = many.seconds / few.seconds
    report(
        "50,000 tolerance samples, winder",
        f"{many}; {ratio:.1f} times as long",
        "under 500 MB for both processes; at most 12 times",
        2 * many.peak_mb < 500 and ratio <= 12,
    )
