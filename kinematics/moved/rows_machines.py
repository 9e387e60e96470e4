"""The old names in the winder, the sinkers and the tensioner."""

MOVED: dict[str, str | None] = {}

MOVED_PAGES: dict[str, str | None] = {}

RENAMED: dict[str, dict[str, str]] = {
    "kinematics.machines.sinkers.contributions": {
        "Split": "CrankContributions",
        "split": "split_by_crank",
    },
    "kinematics.machines.sinkers.dwell": {
        "floor": "lowest_position",
    },
    "kinematics.machines.sinkers.structure": {
        "choices": "structures_by_leader",
        "simplest": "simplest_leaders",
    },
    "kinematics.machines.sinkers.structure_views": {
        "ALL": "ALL_CRANKS",
        "verdict": "describe_structure",
    },
    "kinematics.machines.sinkers.views": {
        "LEAST_GAIN_MM": "kinematics.machines.sinkers.dwell_views:MIN_GAIN_MM",
        "contributions": "contributions_chart",
    },
    "kinematics.machines.tensioner.combs": {
        "Combs.along": "follow_thread",
        "Combs.rubbed": "tension_after",
    },
    "kinematics.machines.tensioner.drawing": {
        "MOVING": "MOVING_COMB_COLUMN",
        "ROUND": "UNIT_CIRCLE",
        "THREAD": "THREAD_COLUMN",
    },
    "kinematics.machines.tensioner.roots": {
        "root": "find_root",
    },
    "kinematics.machines.tensioner.tension": {
        "RIPPLE": "RIPPLE_HELP",
        "opening": "opening_tension",
        "surveyed": "tension_samples",
    },
    "kinematics.machines.tensioner.views": {
        "steadying": "transfer_answer",
    },
    "kinematics.machines.winder.covering": {
        "counts": "strand_counts",
    },
    "kinematics.machines.winder.pile": {
        "ROOT_TURN": "SQRT_TWO_PI",
    },
    "kinematics.machines.winder.traverse": {
        "rising": "rising_stroke",
    },
    "kinematics.machines.winder.views": {
        "CRANK_TURNS": "kinematics.machines.winder.surface_view:CRANK_TURNS",
        "MAX_WRAPS": "kinematics.machines.winder.surface_view:MAX_WRAPS",
        "THREAD": "THREAD_COLOUR",
        "make_up": "make_up_chart",
        "ribboning": "ribboning_chart",
        "section": "section_chart",
        "stretch": "span_chart",
        "surface": "surface_chart",
        "trailing": "landing_chart",
    },
}
