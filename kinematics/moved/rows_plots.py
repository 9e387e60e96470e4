"""What was renamed in `plots`, and in the feed and the stitcher."""

MOVED: dict[str, str | None] = {}
MOVED_PAGES: dict[str, str | None] = {}
RENAMED: dict[str, dict[str, str]] = {
    "kinematics.machines.feed.chains": {
        "dog_top": "highest_bottom_tooth",
        "bed": "fabric_underside",
        "support": "fabric_top_face",
    },
    "kinematics.machines.feed.fabric": {
        "thinning": "thinning_per_lift",
        "thickness": "resting_thickness",
        "pressed": "pressed_thickness",
        "crushed": "refuse_crushed",
        "too_thin": "explain_too_thin",
        "sinking": "extra_give",
    },
    "kinematics.machines.feed.loads": {
        "pressing": "force_on_fabric",
        "least_pressing": "least_force_on_fabric",
    },
    "kinematics.plots.sketch": {
        "turning": "kinematics.plots.arrows:shaft_arrow",
        "gauging": "kinematics.plots.arrows:gauge_arrow",
        "moving": "kinematics.plots.arrows:move_arrow",
    },
}
