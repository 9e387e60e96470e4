"""The table of all that has moved or been renamed since a release. Rows are never taken out."""

# Modules of `kinematics`, from the old path to today's. None stands for a folder that is gone,
# and is only passed through on the way to its modules.
MOVED: dict[str, str | None] = {
    "commands.studies": "commands.tuning",
    "files.changes": "job.changes",
    "files.database": "record.database",
    "files.presets": "record.presets",
    "files.readings": "readers",
    "files.readings.blank": "reports.blank_sheet",
    "files.readings.cells": "readers.notation.cells",
    "files.readings.columns": "readers.columns",
    "files.readings.layout": "readers.layouts.chain",
    "files.readings.long_sheets": "readers.sources.sheet_process",
    "files.readings.measures": "readers.notation.measures",
    "files.readings.options": "readers.options",
    "files.readings.rows": "readers.rows",
    "files.readings.workbook": "readers.sources.workbook",
    "files.record": "record.commissioning",
    "files.report": "reports.report",
    "files.setting_chart": "reports.setting_chart",
    "files.setup_readings": "record.setup_readings",
    "files.setups": "record.setups",
    "files.store": "record.store",
    "files.workbook": "reports.workbook",
    "measuring.evidence": "inference.evidence",
    "measuring.outlook": "inference.detectability",
    "measuring.points": "inference.observations",
    "measuring.reading": "inference.error_model",
    "measuring.residuals": "inference.residuals",
    "measuring.scan": "inference.scan",
    "measuring.search": "inference.search",
    "measuring.trials": "inference.trials",
    "model.loads": "loads.declaration",
    "model.loads_results": "loads.results",
    "model.loads_speed": "loads.speed",
    "model.survey": "model.samples",
    "own": "machine_file",
    "own.channels": "machine_file.channels",
    "own.content": "machine_file.content",
    "own.dials": "machine_file.settings",
    "own.draft": "editor.draft",
    "own.draft_cells": "editor.cells",
    "own.draft_duty": "editor.requirement_tables",
    "own.draft_edits": "editor.edits",
    "own.draft_lift": "editor.lift",
    "own.draft_picture": "editor.picture",
    "own.draft_progress": "editor.progress",
    "own.draft_shape": "editor.shape_tables",
    "own.draft_subjects": "editor.subjects",
    "own.draft_tables": "editor.tables",
    "own.draft_text": "editor.text",
    "own.dxf": "cad_import.dxf",
    "own.entries": "machine_file.entries",
    "own.events": "machine_file.events",
    "own.heading": "machine_file.heading",
    "own.layout": "machine_file.layout",
    "own.lifts": "machine_file.lifts",
    "own.limits": "machine_file.limits",
    "own.loads": "machine_file.loads",
    "own.machine": "machine_file.machine",
    "own.shapes": "machine_file.shapes",
    "own.sketch": "cad_import.links",
    "own.soundness": "machine_file.soundness",
    "own.views": "machine_file.views",
    "own.works": "machine_file.builder",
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
    "readers.across": "readers.layouts.across",
    "readers.angles": "readers.notation.angles",
    "readers.cells": "readers.notation.cells",
    "readers.dial": "readers.rows.dial",
    "readers.headers": "readers.layouts.headers",
    "readers.instruments": "readers.layouts.instruments",
    "readers.joins": "readers.layouts.joins",
    "readers.layout": "readers.layouts.chain",
    "readers.lines": "readers.sources.lines",
    "readers.logs": "readers.layouts.logs",
    "readers.measures": "readers.notation.measures",
    "readers.omissions": "readers.rows.omissions",
    "readers.parts": "readers.columns.parts",
    "readers.scales": "readers.columns.scales",
    "readers.series": "readers.rows.series",
    "readers.sheet_process": "readers.sources.sheet_process",
    "readers.speed": "readers.rows.speed",
    "readers.sweeps": "readers.columns.sweeps",
    "readers.table": "readers.layouts.table",
    "readers.titles": "readers.columns.titles",
    "readers.vocabulary": "readers.notation.vocabulary",
    "readers.workbook": "readers.sources.workbook",
    "record.account": "job.summary",
    "record.changes": "job.changes",
    "record.job": "job.stages",
    "record.judgement": "job.assessment",
    "record.moves": "job.moves",
    "studies": None,
    "studies.comparison": "measuring.comparison",
    "studies.diagnosis": "measuring.diagnosis",
    "studies.estimates": "measuring.estimates",
    "studies.evidence": "inference.evidence",
    "studies.example": "measuring.example",
    "studies.fit": "measuring.fit",
    "studies.halves": "tuning.halves",
    "studies.jobs": "tuning.jobs",
    "studies.pace": "tuning.pace",
    "studies.residuals": "inference.residuals",
    "studies.sampling": "tuning.sampling",
    "studies.search": "inference.search",
    "studies.sensitivity": "tuning.sensitivity",
    "studies.sweep": "tuning.sweep",
    "studies.tolerance": "tuning.tolerance",
    "studies.trials": "inference.trials",
    "studies.tune": "tuning.tune",
    "studies.tune_search": "tuning.search",
    "studies.tune_space": "tuning.space",
    "studies.worker": "tuning.worker",
}

# The same for the modules of `pages`.
MOVED_PAGES: dict[str, str | None] = {
    "views.autosave": "session.autosave",
    "views.bench": "session.machine",
    "views.blocks": "widgets.blocks",
    "views.charts": "widgets.charts",
    "views.csv_form": "widgets.csv_form",
    "views.drafted": "widgets.drafted",
    "views.link": "session.address",
    "views.measure.desk": "session.readings",
    "views.measure.source": "session.source",
    "views.own": "views.editor",
    "views.own.drawing": "views.editor.drawing",
    "views.own.saving": "views.editor.saving",
    "views.own.start": "views.editor.start",
    "views.own.tables": "views.editor.tables",
    "views.own.workshop": "session.editor",
    "views.player": "widgets.player",
    "views.record.desk": "session.setups",
    "views.sketch": "widgets.sketch",
    "views.stored": "session.stored_machines",
    "views.text": "widgets.text",
}

# Old names, under the module in which a program looks for them today. A row has one of three forms:
#   "Old": "New", or "module:New" if it is now in another module
#   "Class.old": "new", for an attribute or a method of a class of that module
#   "function(old)": "new", for a parameter of a function, a class or a "Class.method"
RENAMED: dict[str, dict[str, str]] = {
    "kinematics.cad_import.dxf": {
        "MOST_BYTES": "MAX_BYTES",
        "MOST_DEPTH": "MAX_DEPTH",
        "MOST_ITEMS": "MAX_ITEMS",
    },
    "kinematics.cad_import.links": {
        "MOST_CORNERS": "MAX_CORNERS",
        "MOST_LINKS": "MAX_LINKS",
        "MOST_POINTS": "MAX_POINTS",
    },
    "kinematics.cams.sections": {
        "Move": "CamMove",
    },
    "kinematics.editor.cells": {
        "Column": "EditorColumn",
        "Listing": "EntryTable",
        "Table": "EditorTable",
    },
    "kinematics.editor.draft": {
        "Draft": "MachineDraft",
        "MOST_TRIALS": "MAX_TRIALS",
        "MOST_UNDOS": "MAX_UNDOS",
        "State": "DraftSnapshot",
    },
    "kinematics.editor.picture": {
        "MOST_NAMED": "MAX_NAMED",
    },
    "kinematics.editor.progress": {
        "Progress": "DraftProgress",
    },
    "kinematics.editor.requirement_tables": {
        "Events": "EventsTable",
        "Limits": "LimitsTable",
        "Loads": "LoadsTable",
    },
    "kinematics.editor.shape_tables": {
        "Lengths": "LengthsTable",
        "Links": "LinksTable",
        "Points": "PointsTable",
    },
    "kinematics.editor.tables": {
        "Adjustments": "AdjustmentsTable",
        "Cam": "CamTable",
        "Channels": "ChannelsTable",
        "Drivers": "DriversTable",
        "Guides": "GuidesTable",
    },
    "kinematics.files.toml": {
        "MOST_ENTRIES": "MAX_ENTRIES",
        "MOST_LEVELS": "MAX_LEVELS",
        "MOST_MARKS": "MAX_MARKS",
        "MOST_PARTS": "MAX_PARTS",
    },
    "kinematics.formula.parser": {
        "MOST_CHARACTERS": "MAX_CHARACTERS",
        "MOST_LEVELS": "MAX_LEVELS",
    },
    "kinematics.formula.search": {
        "MOST_BREAKS": "MAX_BREAKS",
    },
    "kinematics.inference.detectability": {
        "Outlook": "Detectability",
    },
    "kinematics.inference.error_model": {
        "Explanation": "Hypothesis",
        "Model": "ErrorModel",
        "Size": "ErrorPrior",
    },
    "kinematics.inference.evidence": {
        "MOST_SIZINGS": "MAX_SIZINGS",
        "MOST_STEPS": "MAX_STEPS",
        "Scored": "Posterior",
        "Tangent": "Linearisation",
        "weigh": "marginal_likelihood",
    },
    "kinematics.inference.observations": {
        "FEWEST_AT_A_STOP": "MIN_AT_A_STOP",
        "MOST_BY_HAND": "MAX_BY_HAND",
        "MOST_POINTS": "MAX_POINTS",
        "Points": "Observations",
    },
    "kinematics.inference.residuals": {
        "MOST_ANGLES": "MAX_ANGLES",
    },
    "kinematics.inference.search": {
        "MOST_STRAIN": "MAX_STRAIN",
    },
    "kinematics.job.assessment": {
        "Judged": "StageAssessment",
        "Ruling": "StageVerdict",
    },
    "kinematics.job.moves": {
        "Move": "SettingMove",
    },
    "kinematics.job.stages": {
        "MOST_STAGES": "MAX_STAGES",
    },
    "kinematics.job.summary": {
        "Account": "JobSummary",
        "State": "MachineCondition",
    },
    "kinematics.limits": {
        "MOST_BYTES": "MAX_BYTES",
        "MOST_FREE": "MAX_FREE",
        "MOST_ROWS": "MAX_ROWS",
    },
    "kinematics.linkage.assembly": {
        "MOST_UNDECIDED": "MAX_UNDECIDED",
    },
    "kinematics.linkage.dips": {
        "MOST_DIPS": "MAX_DIPS",
    },
    "kinematics.linkage.leaps": {
        "MOST_SUSPECTS": "MAX_SUSPECTS",
    },
    "kinematics.linkage.motion": {
        "MOST_PROBES": "MAX_PROBES",
    },
    "kinematics.linkage.newton": {
        "MOST_STEPS": "MAX_STEPS",
        "Track": "AssemblyBranch",
    },
    "kinematics.linkage.passage": {
        "ChangePoint.member": "variant",
        "Passage": "ChangePointPassage",
    },
    "kinematics.linkage.plan": {
        "MOST_IN_GROUP": "MAX_IN_GROUP",
        "Plan": "SolutionPlan",
    },
    "kinematics.linkage.sketch": {
        "Sketch": "DrawnPose",
    },
    "kinematics.linkage.structure": {
        "MOST_NAMED": "MAX_NAMED",
    },
    "kinematics.linkage.validation": {
        "MOST_LINKS": "MAX_LINKS",
    },
    "kinematics.loads.declaration": {
        "MOST_SHARPENINGS": "MAX_SHARPENINGS",
        "Sampled(survey)": "samples",
        "Sampled.survey": "samples",
    },
    "kinematics.loads.speed": {
        "MOST_TRIALS": "MAX_TRIALS",
    },
    "kinematics.machine_file.builder": {
        "Track": "GuideLine",
        "Works": "MechanismBuilder",
    },
    "kinematics.machine_file.channels": {
        "MOST_SHOWN": "MAX_SHOWN",
    },
    "kinematics.machine_file.content": {
        "MOST_BYTES": "MAX_BYTES",
    },
    "kinematics.machine_file.entries": {
        "Entry": "FileSection",
    },
    "kinematics.machine_file.layout": {
        "Layout": "DrawnMechanism",
        "MOST_ON_A_LINK": "MAX_ON_A_LINK",
    },
    "kinematics.machine_file.lifts": {
        "MOST_ROWS": "MAX_ROWS",
        "MOST_SECTIONS": "MAX_SECTIONS",
    },
    "kinematics.machine_file.settings": {
        "Dials": "SettingsCollector",
    },
    "kinematics.machine_file.shapes": {
        "MOST_BASES": "MAX_BASES",
        "Shape": "LinkShape",
    },
    "kinematics.machines.feed.fabric": {
        "MOST_STEPS": "MAX_STEPS",
    },
    "kinematics.machines.tensioner.combs": {
        "Passage": "ThreadPassage",
    },
    "kinematics.machines.tensioner.roots": {
        "MOST_STEPS": "MAX_STEPS",
    },
    "kinematics.machines.tensioner.tension": {
        "Spread": "TensionSpread",
    },
    "kinematics.machines.winder.bobbin": {
        "FEWEST_ROWS": "MIN_ROWS",
        "MOST_RIBBONS": "MAX_RIBBONS",
        "MOST_ROWS": "MAX_ROWS",
    },
    "kinematics.machines.winder.views": {
        "MOST_MARKED": "MAX_MARKED",
        "MOST_NAMED": "MAX_NAMED",
        "MOST_WRAPS": "MAX_WRAPS",
    },
    "kinematics.measuring.comparison": {
        "MOST_SOLVED": "MAX_SOLVED",
        "MOST_STRAYS_LISTED": "MAX_STRAYS_LISTED",
    },
    "kinematics.measuring.diagnosis": {
        "MOST_PAIRS": "MAX_PAIRS",
        "MOST_RIVALS": "MAX_RIVALS",
        "Verdict": "DiagnosisVerdict",
    },
    "kinematics.measuring.play": {
        "MOST_JOINTS": "MAX_JOINTS",
    },
    "kinematics.readers.layouts.chain": {"Column": "FileColumn", "Layout": "TableLayout"},
    "kinematics.measuring.verdict": {
        "Verdict": "DiagnosisVerdict",
    },
    "kinematics.model.batch": {
        "Batch.members": "variants",
        "MOST_MEMBERS": "MAX_VARIANTS",
    },
    "kinematics.model.channels": {
        "Channel(seat)": "gauge_place",
        "Channel.seat": "gauge_place",
        "Seat": "GaugePlace",
    },
    "kinematics.model.cycle": {
        "FEWEST_STEPS": "MIN_STEPS",
        "MOST_STEPS": "MAX_STEPS",
        "MOST_VALUES": "MAX_VALUES",
    },
    "kinematics.model.jobs": {
        "Job": "ReadyMadeJob",
    },
    "kinematics.model.run": {
        "MOST_SHARPENINGS": "MAX_SHARPENINGS",
        "Run(members)": "variants",
        "Run.by_member": "by_variant",
        "Run.members": "variants",
        "Run.select(members)": "variants",
        "Run.survey": "samples",
        "Run.surveyed": "sampled_state",
    },
    "kinematics.model.samples": {
        "CycleSamples(members)": "variants",
        "Spans.degrees(member)": "variant",
        "Survey": "CycleSamples",
        "zeros(members)": "variants",
    },
    "kinematics.model.scene": {
        "scene_of": "kinematics.model.machine:scene_of",
    },
    "kinematics.model.settings": {
        "Number(words)": "sense",
    },
    "kinematics.plots.as_read": {
        "MOST_POINTS": "MAX_POINTS",
    },
    "kinematics.plots.drawing": {
        "View": "Viewport",
    },
    "kinematics.plots.loads": {
        "MOST_CURVES": "MAX_CURVES",
    },
    "kinematics.plots.sketch": {
        "Sketch": "StillDrawing",
    },
    "kinematics.readers": {
        "MOST_BYTES": "MAX_BYTES",
        "MOST_NAMED": "MAX_NAMED",
    },
    "kinematics.readers.columns": {
        "choose": "kinematics.readers.columns.choice:choose",
        "counts_revolutions": "kinematics.readers.columns.choice:counts_revolutions",
        "either": "kinematics.readers.columns.choice:either",
        "kind_in": "kinematics.readers.columns.choice:kind_in",
        "kind_of": "kinematics.readers.columns.choice:kind_of",
        "matching": "kinematics.readers.columns.choice:matching",
        "named": "kinematics.readers.columns.choice:named",
        "numbers_the_rows": "kinematics.readers.columns.choice:numbers_the_rows",
        "own_columns": "kinematics.readers.columns.choice:own_columns",
        "shafts_of": "kinematics.readers.columns.choice:shafts_of",
    },
    "kinematics.readers.columns.parts": {
        "MOST_IN_A_HALF": "MAX_IN_A_HALF",
        "Part": "TablePart",
    },
    "kinematics.readers.layouts.across": {
        "FEWEST_ACROSS": "MIN_ACROSS",
        "MOST_LINES_ACROSS": "MAX_LINES_ACROSS",
    },
    "kinematics.readers.layouts.headers": {
        "MOST_HEADER_LINES": "MAX_HEADER_LINES",
    },
    "kinematics.readers.layouts.instruments": {
        "MOST_ABOVE": "MAX_ABOVE",
    },
    "kinematics.readers.layouts.table": {
        "Column": "FileColumn",
        "Layout": "TableLayout",
    },
    "kinematics.readers.notation.cells": {
        "Cell": "ParsedCell",
    },
    "kinematics.readers.options": {
        "MOST_COLUMNS": "MAX_COLUMNS",
        "MOST_LINES": "MAX_LINES",
        "MOST_TITLE_ROWS": "MAX_TITLE_ROWS",
        "MOST_UNPACKED_BYTES": "MAX_UNPACKED_BYTES",
    },
    "kinematics.readers.rows": {
        "Account": "kinematics.readers.rows.selection:RowLedger",
        "Cells": "kinematics.readers.rows.selection:Cells",
        "MOST_REASONS": "kinematics.readers.rows.selection:MAX_REASONS",
        "MOST_REMARKS": "kinematics.readers.rows.selection:MAX_REMARKS",
        "Rows": "kinematics.readers.rows.selection:Rows",
        "WORDS": "kinematics.readers.rows.selection:WORDS",
        "gather": "kinematics.readers.rows.selection:gather",
    },
    "kinematics.readers.rows.speed": {
        "FEWEST_TURNS": "MIN_TURNS",
        "MOST_CELLS": "MAX_CELLS",
    },
    "kinematics.readers.sources.sheet_process": {
        "MOST_CELLS": "MAX_CELLS",
        "MOST_MEMORY": "MAX_MEMORY",
    },
    "kinematics.readers.sources.workbook": {
        "MOST_SECONDS": "MAX_SECONDS",
    },
    "kinematics.record.drafts": {
        "MOST_A_BROWSER": "MAX_A_BROWSER",
        "MOST_BYTES_EACH": "MAX_BYTES_EACH",
        "MOST_BYTES_IN_ALL": "MAX_BYTES_IN_ALL",
        "MOST_DAYS": "MAX_DAYS",
        "MOST_DRAFTS": "MAX_DRAFTS",
    },
    "kinematics.record.password": {
        "Door": "LoginThrottle",
        "MOST_GUESSERS": "MAX_GUESSERS",
    },
    "kinematics.record.setup_readings": {
        "MOST_LISTED": "MAX_LISTED",
    },
    "kinematics.record.setups": {
        "MOST_ROWS_IN_ALL": "MAX_ROWS_IN_ALL",
    },
    "kinematics.record.store": {
        "Entry": "RevisionSummary",
    },
    "kinematics.reports.pieces": {
        "MOST_COLUMNS": "MAX_COLUMNS",
        "MOST_ROWS": "MAX_ROWS",
    },
    "kinematics.reports.report": {
        "Listing": "ReadingsListing",
        "MOST_PRINTED": "MAX_PRINTED",
    },
    "kinematics.reports.setting_chart": {
        "Cell": "ChartCell",
        "MOST_COLUMNS": "MAX_COLUMNS",
        "MOST_ROWS": "MAX_ROWS",
    },
    "kinematics.reports.workbook": {
        "MOST_AS_READ": "MAX_AS_READ",
    },
    "kinematics.server.live": {
        "MOST_BYTES": "MAX_BYTES",
        "MOST_WAITING": "MAX_WAITING",
    },
    "kinematics.tuning.pace": {
        "Pace": "Progress",
    },
    "kinematics.tuning.sampling": {
        "Judged": "BatchEvaluation",
    },
    "kinematics.tuning.search": {
        "MOST_GENERATIONS": "MAX_GENERATIONS",
        "MOST_STEPS": "MAX_STEPS",
    },
    "kinematics.tuning.space": {
        "Points": "EvaluatedPoints",
    },
    "kinematics.tuning.tolerance": {
        "BAND_MEMBERS": "BAND_VARIANTS",
        "Plan": "TolerancePlan",
        "RANKING_MEMBERS": "RANKING_VARIANTS",
        "Spread": "FigureSpread",
    },
    "kinematics.tuning.tune": {
        "MOST_CONFIRMATIONS": "MAX_CONFIRMATIONS",
        "MOST_HELPERS": "MAX_HELPERS",
    },
    "pages.session.machine": {
        "Bench": "MachineSession",
        "MOST_UNDOS": "MAX_UNDOS",
        "Step": "UndoStep",
    },
    "pages.views": {
        "asset": "pages.widgets:asset",
    },
}

# TEMPORARY: the rows of each folder, until they are merged into the tables above.
for _file in sorted(__import__("pathlib").Path(__file__).parent.glob("rows_*.py")):
    _rows = __import__("importlib").import_module(f"kinematics.moved.{_file.stem}")
    MOVED.update(_rows.MOVED)
    MOVED_PAGES.update(_rows.MOVED_PAGES)
    for _module, _names in _rows.RENAMED.items():
        RENAMED.setdefault(_module, {}).update(_names)
