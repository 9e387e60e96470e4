"""The old names in record/, tuning/, reports/, server/ and commands/."""

MOVED: dict[str, str | None] = {
    "studies.pace": "tuning.progress",
    "studies.tune_space": "tuning.request",
    "tuning.pace": "tuning.progress",
    "tuning.space": "tuning.request",
}

MOVED_PAGES: dict[str, str | None] = {}

RENAMED: dict[str, dict[str, str]] = {
    "kinematics.commands": {
        "Parser": "CommandLineParser",
    },
    "kinematics.commands.common": {
        "assignments": "parse_assignments",
        "chosen": "machine_and_settings",
    },
    "kinematics.commands.measure": {
        "Reader": "ReadingsLoader",
        "add_premises": "add_comparison_options",
    },
    "kinematics.commands.read": {
        "EXAMPLES": "OPTION_HINTS",
        "gauges": "read_channels",
        "understood": "read_one_gauge",
    },
    "kinematics.record.commissioning": {
        "OWN": "OWN_ORIGINS",
        "Record.account": "job_summary",
        "Record.left": "setup",
        "after": "join_found_and_left",
        "finding": "describe_comparison",
    },
    "kinematics.record.database": {
        "SEALED": "SEALED_COLUMNS",
        "damaged": "damage_error",
        "explained": "explaining_errors",
        "unbroken": "seal_is_intact",
    },
    "kinematics.record.machines": {
        "ARCHIVE": "SET_ARCHIVED",
        "NEWEST": "IS_NEWEST",
        "ROWS": "SELECT_REVISIONS",
    },
    "kinematics.record.password": {
        "DOOR": "THROTTLE",
        "LONGEST_WAIT_S": "MAX_WAIT_S",
    },
    "kinematics.record.presets": {
        "AS_FILED": "MACHINE_FILE_NOTE",
    },
    "kinematics.record.sections": {
        "entry": "read_entry",
        "known": "check_keys",
        "lowered": "lower_keys",
    },
    "kinematics.record.setup_job": {
        "Staged": "StagedReadings",
        "one_for_each": "one_set_a_channel",
    },
    "kinematics.record.setup_readings": {
        "heading": "readings_header",
        "is_whole": "is_intact",
    },
    "kinematics.record.setups": {
        "LONGEST": "MAX_CHARACTERS",
        "LONGEST_LABEL": "MAX_BASELINE_NAME",
        "tidy": "tidy_text",
    },
    "kinematics.record.store": {
        "ENTRIES": "SELECT_REVISIONS",
        "NAMED": "IS_NAMED",
        "Store": "SetupStore",
        "entries_table": "revisions_table",
    },
    "kinematics.record.stored": {
        "put_together": "join_setup",
        "taken_apart": "split_setup",
    },
    "kinematics.reports.pieces": {
        "Grid": "PrintedTable",
        "Plot": "PrintedChart",
        "STATES": "STATUS_LABELS",
        "Section.grids": "tables",
        "Section.plots": "charts",
        "TALLEST_PX": "MAX_HEIGHT_PX",
        "plot": "printed_chart",
    },
    "kinematics.reports.report": {
        "IN_A_ROW": "READINGS_A_ROW",
    },
    "kinematics.reports.workbook": {
        "LONGEST_TITLE": "MAX_TITLE",
        "NARROWEST": "MIN_WIDTH",
        "WIDEST": "MAX_WIDTH",
    },
    "kinematics.server.frames": {
        "Frames": "FrameProcess",
        "frame": "make_frame",
    },
    "kinematics.server.live": {
        "Live": "LiveRoute",
        "PATIENCE_S": "MAX_BODY_WAIT_S",
    },
    "kinematics.tuning.halves": {
        "evaluate_in_halves(pace)": "progress",
        "judge_in_halves": "evaluate_in_halves",
    },
    "kinematics.tuning.request": {
        "CLOSE": "kinematics.tuning.search_space:SEARCH_TOLERANCE",
        "EvaluatedPoints": "kinematics.tuning.search_space:EvaluatedPoints",
        "LARGEST_TARGET": "MAX_TARGET",
        "MARGIN": "kinematics.tuning.search_space:CHECK_MARGIN",
        "NUDGE": "kinematics.tuning.search_space:DIFFERENCE_STEP",
        "REACHED": "kinematics.tuning.search_space:TARGET_TOLERANCE",
        "Slopes": "kinematics.tuning.search_space:Jacobians",
        "Space": "kinematics.tuning.search_space:SearchSpace",
    },
    "kinematics.tuning.sampling": {
        "BLOCK": "BLOCK_VARIANTS",
        "STATES": "STATUS_OF_RANK",
        "evaluate_variants(pace)": "progress",
        "hypercube": "latin_hypercube",
        "judge": "evaluate_variants",
        "movable": "movable_settings",
    },
    "kinematics.tuning.search": {
        "EXACT": "kinematics.tuning.targets:RESIDUAL_NOISE",
        "MARGIN": "kinematics.tuning.targets:MIN_SLACK",
        "MAX_STEPS": "kinematics.tuning.targets:MAX_STEPS",
        "RACE_STEPS": "kinematics.tuning.targets:MULTISTART_STEPS",
        "RADII": "kinematics.tuning.targets:TRUST_RADII",
        "USELESS": "kinematics.tuning.descent:UNUSABLE_COST",
    },
    "kinematics.tuning.search_space": {
        "EvaluatedPoints.allowed": "feasible",
        "EvaluatedPoints.breach": "violation",
        "EvaluatedPoints.miss": "residual_norm",
        "EvaluatedPoints.misses": "residuals",
        "EvaluatedPoints.value": "objective",
        "EvaluatedPoints.x": "moves",
        "Jacobians.misses": "residuals",
        "Jacobians.value": "objective",
        "SearchSpace.attempt": "evaluate",
        "SearchSpace.guards": "constraints",
        "SearchSpace.held": "passing_checks",
        "SearchSpace.pace": "progress",
        "SearchSpace.place": "moves_to",
        "SearchSpace.rate": "evaluate_run",
        "SearchSpace.scales": "target_scales",
        "SearchSpace.settings": "values_at",
        "SearchSpace.slopes": "jacobians",
        "SearchSpace.smooth": "continuous",
    },
    "kinematics.tuning.sensitivity": {
        "STOPS": "SLIDER_STOPS",
        "reaches": "change_ranges",
        "strongest": "strongest_adjustment",
    },
    "kinematics.tuning.sweep": {
        "sweep(pace)": "progress",
    },
    "kinematics.tuning.tolerance": {
        "tolerance(pace)": "progress",
    },
    "kinematics.tuning.tune": {
        "MAX_CONFIRMATIONS": "kinematics.tuning.confirmation:MAX_CONFIRMATIONS",
        "TIDY": "kinematics.tuning.confirmation:SIMPLIFYING_ALLOWANCE",
        "tune(pace)": "progress",
    },
    "kinematics.tuning.worker": {
        "LONG": "LONG_LANE",
        "LONGEST_WAIT_S": "MAX_WAIT_S",
        "QUICK": "QUICK_LANE",
        "REPORT_S": "REPORT_INTERVAL_S",
    },
}
