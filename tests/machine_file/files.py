"""Machine files for the tests, from a few words each."""

import tomli_w

from kinematics.machine_file import content_of, machine_from, templates
from kinematics.model.result import Result


def written(points, links, channels, drivers=({"link": "crank"},), **more):
    """Points are complex, and a link's points are one string. A channel may be "P" for x and y."""
    if isinstance(channels, str):
        channels = [
            {"name": f"{point}{axis}", "point": point, "along_deg": angle}
            for point in channels.split()
            for axis, angle in (("x", 0), ("y", 90))
        ]
    content = {
        "format": 1,
        "name": "trial",
        "points": {name: [complex(at).real, complex(at).imag] for name, at in points.items()},
        "links": {name: held.split() for name, held in links.items()},
        "drivers": list(drivers),
        "channels": channels,
    }
    return tomli_w.dumps(content | more)


def changed(template, **entries):
    """A template with some entries replaced, and those that are None left out."""
    content = content_of(templates()[template]) | entries
    return tomli_w.dumps({key: value for key, value in content.items() if value is not None})


def result_of(text, steps=360, **settings):
    return Result(machine_from(text), settings, steps)


def path_of(result, point):
    return result.cycle[f"{point.lower()}x_mm"] + 1j * result.cycle[f"{point.lower()}y_mm"]


def chain(rockers, **more):
    """A crank and a row of rockers, each moved by a rod from the one before."""
    points, links = {"O": -20j, "B0": -10j}, {"frame": "O", "crank": "O B0"}
    for n in range(1, rockers + 1):
        points |= {f"C{n}": 80 * n - 60j, f"B{n}": 80 * n + 3j * (n % 2)}
        links |= {f"rod {n}": f"B{n - 1} B{n}", f"rocker {n}": f"C{n} B{n}"}
        links["frame"] += f" C{n}"
    return written(points, links, f"B{rockers}", **more)
