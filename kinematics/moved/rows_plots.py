"""What was renamed in `plots`, and in the feed and the stitcher."""

MOVED: dict[str, str | None] = {}
MOVED_PAGES: dict[str, str | None] = {}
RENAMED: dict[str, dict[str, str]] = {
    "kinematics.plots.sketch": {
        "turning": "kinematics.plots.arrows:shaft_arrow",
        "gauging": "kinematics.plots.arrows:gauge_arrow",
        "moving": "kinematics.plots.arrows:move_arrow",
    },
}
