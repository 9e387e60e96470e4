"""The table of all that has moved or been renamed since a release. Rows are never taken out."""

# Modules of `kinematics`, from the old path to today's. None stands for a folder that is gone,
# and is only passed through on the way to its modules.
MOVED: dict[str, str | None] = {
    "commands.studies": "commands.tuning",
    "files.changes": "record.changes",
    "files.database": "record.database",
    "files.presets": "record.presets",
    "files.readings": "readers",
    "files.readings.blank": "reports.blank_sheet",
    "files.readings.cells": "readers.cells",
    "files.readings.columns": "readers.columns",
    "files.readings.layout": "readers.layout",
    "files.readings.long_sheets": "readers.sheet_process",
    "files.readings.measures": "readers.measures",
    "files.readings.options": "readers.options",
    "files.readings.rows": "readers.rows",
    "files.readings.workbook": "readers.workbook",
    "files.record": "record.commissioning",
    "files.report": "reports.report",
    "files.setting_chart": "reports.setting_chart",
    "files.setup_readings": "record.setup_readings",
    "files.setups": "record.setups",
    "files.store": "record.store",
    "files.workbook": "reports.workbook",
    "model.loads": "loads.declaration",
    "model.loads_results": "loads.results",
    "model.loads_speed": "loads.speed",
    "plots.machines": None,
    "plots.machines.feed": "machines.feed.views",
    "plots.machines.sinkers": "machines.sinkers.views",
    "plots.machines.sinkers_structure": "machines.sinkers.structure_views",
    "plots.machines.stitcher": "machines.stitcher.views",
    "plots.machines.stitcher_cams": "machines.stitcher.cam_views",
    "plots.machines.stitcher_laws": "machines.stitcher.law_views",
    "plots.machines.tensioner": "machines.tensioner.views",
    "plots.machines.winder": "machines.winder.views",
    "plots.studies": "plots.tuning",
    "studies": None,
    "studies.comparison": "measuring.comparison",
    "studies.diagnosis": "measuring.diagnosis",
    "studies.estimates": "measuring.estimates",
    "studies.evidence": "measuring.evidence",
    "studies.example": "measuring.example",
    "studies.fit": "measuring.fit",
    "studies.halves": "tuning.halves",
    "studies.jobs": "tuning.jobs",
    "studies.pace": "tuning.pace",
    "studies.residuals": "measuring.residuals",
    "studies.sampling": "tuning.sampling",
    "studies.search": "measuring.search",
    "studies.sensitivity": "tuning.sensitivity",
    "studies.sweep": "tuning.sweep",
    "studies.tolerance": "tuning.tolerance",
    "studies.trials": "measuring.trials",
    "studies.tune": "tuning.tune",
    "studies.tune_search": "tuning.search",
    "studies.tune_space": "tuning.space",
    "studies.worker": "tuning.worker",
}

# The same for the modules of `pages`.
MOVED_PAGES: dict[str, str | None] = {}

# Old names, under the module in which a program looks for them today. A row has one of three forms:
#   "Old": "New", or "module:New" if it is now in another module
#   "Class.old": "new", for an attribute or a method of a class of that module
#   "function(old)": "new", for a parameter of a function, a class or a "Class.method"
RENAMED: dict[str, dict[str, str]] = {}
