"""Old names in `linkage`, `formula` and `cams`."""

MOVED: dict[str, str | None] = {
    "linkage.dips": "linkage.margins",
    "linkage.sketch": "linkage.drawn_pose",
}

MOVED_PAGES: dict[str, str | None] = {}

RENAMED: dict[str, dict[str, str]] = {
    "kinematics.cams.measured": {
        "CLOSE": "MAX_SCATTER_SHARE",
        "MeasuredLift.departures": "residuals",
        "MeasuredLift.stray": "find_outlier",
        "PIECES": "B_SPLINES",
        "STRAY": "MIN_OUTLIER_SHARE",
    },
    "kinematics.cams.vibration": {
        "residual": "residual_vibration",
    },
    "kinematics.formula.parser": {
        "MEANT": "SUGGESTIONS",
        "SEVERAL_VALUES": "FUNCTIONS_OF_SEVERAL",
    },
    "kinematics.formula.search": {
        "SHARES": "kinematics.zoom:FORWARD_GRID",
        "breaks": "find_breaks",
        "crossings": "find_crossings",
        "dips": "find_steep_dips",
        "gaps": "find_gaps",
        "joined": "join_angles",
        "samples": "sample_angles",
    },
    "kinematics.linkage.assembly": {
        "Assembly.broken": "break_angles",
    },
    "kinematics.linkage.bodies": {
        "AngularRates.none": "is_zero",
        "AngularRates.spin": "velocity",
        "AngularRates.spin_rate": "acceleration",
        "AngularRates.swing": "acceleration_factor",
        "AngularRates.whirl": "velocity_factor",
        "Axis.effect": "velocity_per_rate",
        "Axis.speed_up": "accelerate",
        "Mount.twist": "rotation",
        "Pose.local": "local_anchor",
        "Pose.turn": "x_axis",
        "Rates.turning": "angular",
        "Turning": "AngularRates",
    },
    "kinematics.linkage.branch": {
        "AssemblyBranch.broken": "break_angles",
    },
    "kinematics.linkage.drawn_pose": {
        "DrawnPose.soundest": "improve_plan",
        "IN_LINE": "MIN_BEND_SINE",
        "SHAKY": "MIN_CONDITIONING",
    },
    "kinematics.linkage.dyads": {
        "FITS_MM": "MAX_MISFIT_MM",
        "PARALLEL": "MIN_SLIDE_SINE",
    },
    "kinematics.linkage.forces": {
        "Contact.seat": "reaction_place",
        "Touch": "ContactRule",
    },
    "kinematics.linkage.jams": {
        "CANNOT": "CANNOT_TURN",
        "GRID": "kinematics.linkage.jam_search:SCAN_ANGLES",
        "SAG": "kinematics.linkage.jam_search:MIN_STEADY_SHARE",
        "find_jams": "kinematics.linkage.jam_search:find_jams",
        "margin_of": "kinematics.linkage.jam_search:margin_of",
    },
    "kinematics.linkage.leaps": {
        "FASTEST": "MAX_SLACK_RATE",
        "LEAP": "MIN_LEAP",
        "SHARES": "kinematics.zoom:CELL_GRID",
        "SMOOTH": "SMOOTH_SHARE",
    },
    "kinematics.linkage.loops": {
        "Loops.pose": "place_links",
        "Loops.tips": "cut_ends",
        "Placed": "Placement",
    },
    "kinematics.linkage.margins": {
        "DEAD_POINT": "MIN_MARGIN",
        "DIPS_OF_A_JAM": "MAX_DIPS_OF_A_JAM",
        "FINEST": "MIN_HALF_WIDTH",
        "LEVEL": "FLAT_MARGIN",
        "Margin": "MarginFunction",
        "ZOOM": "kinematics.zoom:CENTRED_GRID",
        "deepest": "refine_dips",
        "dips_in": "find_dips",
        "doubtful": "find_doubtful",
        "even": "even_angles",
        "sample": "kinematics.zoom:sample",
        "wrapped": "wrap_scan",
    },
    "kinematics.linkage.masses": {
        "STEEL": "STEEL_DENSITY",
    },
    "kinematics.linkage.motion": {
        "Linear": "kinematics.linkage.rates:StepJacobian",
        "MAX_PROBES": "kinematics.linkage.mechanism:MAX_PROBES",
        "Mechanism": "kinematics.linkage.mechanism:Mechanism",
        "SLOW_RATIO": "kinematics.linkage.mechanism:MAX_SLOW_RATIO",
    },
    "kinematics.linkage.newton": {
        "AssemblyBranch": "kinematics.linkage.branch:AssemblyBranch",
        "CLOSED_MM": "MAX_GAP_MM",
        "Closed": "NewtonSolution",
        "LARGEST_TURN": "MAX_ROTATION",
        "MARCHED_CELLS": "kinematics.linkage.branch:WALKED_CELLS",
        "MAX_STEPS": "MAX_ITERATIONS",
        "NewtonSolution.placed": "placement",
        "NewtonSolution.soundness": "determinant",
        "ON_COURSE": "kinematics.linkage.branch:MAX_COURSE_ERROR",
        "PLAIN_STEPS": "UNDAMPED_ITERATIONS",
        "QUICK_CELLS": "kinematics.linkage.branch:QUICK_CELLS",
        "SHARED_STEPS": "SHARED_ITERATIONS",
        "STRIDE": "kinematics.linkage.branch:STRIDE",
        "close": "close_loops",
    },
    "kinematics.linkage.passage": {
        "CLEAR": "kinematics.linkage.change_points:MIN_END_MARGIN",
        "ChangePointPassage.reach": "half_width",
        "DIGITS": "kinematics.linkage.change_points:MIN_PRECISION",
        "HAIR": "kinematics.linkage.change_points:SPOILT_SHARE",
        "KINK": "MAX_KINK",
        "QUICKEST_GROWTH": "kinematics.linkage.change_points:MAX_GROWTH",
        "REACHES": "kinematics.linkage.change_points:HALF_WIDTHS",
        "ROUNDING": "kinematics.linkage.change_points:ROUNDING_SHARE",
        "WALKED_REACH": "kinematics.linkage.change_points:HIGHER_GROUP_HALF_WIDTH",
        "crossed_at": "kinematics.linkage.change_points:higher_group_passage",
        "dyad_passage": "kinematics.linkage.change_points:dyad_passage",
        "mismatch": "kinematics.linkage.change_points:mismatch_jam",
    },
    "kinematics.linkage.pebbles": {
        "Pebbles": "PebbleGame",
    },
    "kinematics.linkage.plan": {
        "End": "CutEnd",
    },
    "kinematics.linkage.structure": {
        "attach": "make_group",
        "locked": "locked_error",
        "named": "name_links",
        "undecided": "no_group_error",
    },
    "kinematics.linkage.validation": {
        "Points": "PointsByLink",
    },
}
