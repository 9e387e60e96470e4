"""Old names in `readers` and `files`."""

MOVED: dict[str, str | None] = {}
MOVED_PAGES: dict[str, str | None] = {}
RENAMED: dict[str, dict[str, str]] = {
    "kinematics.files.toml": {
        "LONGEST_WORD": "MAX_WORD_LENGTH",
    },
    "kinematics.readers": {
        "DAY_S": "kinematics.readers.rows.shaft_angles:DAY_S",
        "MAX_NAMED": "kinematics.readers.understood:MAX_NAMED",
        "USUAL_TRAVEL_MM": "kinematics.readers.pipeline:USUAL_TRAVEL_MM",
    },
    "kinematics.readers.columns.choice": {
        "choose": "choose_columns",
        "either": "kinematics.readers.layouts.table:list_columns",
        "kind_in": "kinematics.readers.columns.kinds:column_kind",
        "kind_of": "kinematics.readers.columns.kinds:channel_kind",
        "matching": "matching_columns",
        "named": "column_named",
        "numbers_the_rows": "kinematics.readers.columns.kinds:numbers_the_rows",
        "own_columns": "columns_of_channel",
        "shafts_of": "kinematics.readers.columns.shaft:find_shaft_columns",
    },
    "kinematics.readers.columns.parts": {
        "returns_of": "pair_passes",
    },
    "kinematics.readers.columns.sweeps": {
        "WIDEST_GAP_DEG": "MAX_GAP_DEG",
    },
    "kinematics.readers.columns.titles": {
        "places_of": "decimals_of",
        "places_of_step": "decimals_of_division",
    },
    "kinematics.readers.layouts.across": {
        "FINEST_STEP": "MIN_STEP_DEG",
        "Strip.at": "line_index",
        "turned_down": "transpose_if_across",
    },
    "kinematics.readers.layouts.chain": {
        "ON_LINES": "LINE_STEPS",
        "ON_TABLES": "TABLE_STEPS",
    },
    "kinematics.readers.layouts.headers": {
        "LETTER": "HEADER_CHARACTER",
        "head_of": "find_headers",
    },
    "kinematics.readers.layouts.instruments": {
        "from_labview": "convert_labview",
        "with_time_base": "add_time_column",
    },
    "kinematics.readers.layouts.joins": {
        "with_minutes": "join_arc_minutes",
        "with_words": "join_word_columns",
        "without_column_numbers": "drop_column_numbers",
        "without_pairs": "split_pairs",
    },
    "kinematics.readers.layouts.logs": {
        "LONGEST_LOG_LINE": "MAX_LOG_LINE_LENGTH",
        "without_brackets": "strip_brackets",
        "without_dashes": "split_at_dashes",
        "without_labels": "labels_to_columns",
        "without_stamps": "stamps_to_column",
    },
    "kinematics.readers.layouts.table": {
        "TableLayout.slip": "describe_shift",
        "table_of": "find_table",
    },
    "kinematics.readers.notation.cells": {
        "EITHER": "AMBIGUOUS",
        "LARGEST": "MAX_READING",
        "LONGEST_CELL": "MAX_CELL_LENGTH",
        "MARKS": "kinematics.readers.options:DECIMAL_MARKS",
        "OPPOSITE": "kinematics.readers.rows.decimal_marks:OTHER_MARK",
        "grouping_mark": "kinematics.readers.rows.decimal_marks:find_grouping_mark",
        "number": "to_number",
        "parse": "parse_cell",
        "proven_marks": "kinematics.readers.rows.decimal_marks:proven_decimal_marks",
        "remarked": "parse_with_remark",
    },
    "kinematics.readers.notation.measures": {
        "BRACKETS": "kinematics.readers.notation.header_units:BRACKETS",
        "FACTOR": "kinematics.readers.notation.header_units:FACTOR",
        "INSTRUMENT": "kinematics.readers.notation.header_units:INSTRUMENT",
        "KNOWN": "kinematics.readers.notation.header_units:KNOWN_WORDS",
        "OTHER": "OTHER_UNIT",
        "PART_OF": "kinematics.readers.notation.header_units:PART_OF",
        "SPELLED": "UNIT_BY_SPELLING",
        "Stated": "kinematics.readers.notation.header_units:UnitStatement",
        "WORD": "kinematics.readers.notation.header_units:WORD",
        "name_in": "kinematics.readers.notation.header_units:header_name",
        "stated": "kinematics.readers.notation.header_units:parse_header",
        "unit_in": "kinematics.readers.notation.header_units:header_unit",
        "unknown_in": "kinematics.readers.notation.header_units:unknown_word_in",
    },
    "kinematics.readers.notation.vocabulary": {
        "either": "word_pattern",
        "normal": "normalise",
        "words": "compile_words",
    },
    "kinematics.readers.rows.dial": {
        "followed": "follow_hand",
        "with_revolutions": "add_revolutions",
    },
    "kinematics.readers.rows.omissions": {
        "omissions": "describe_omissions",
    },
    "kinematics.readers.rows.selection": {
        "MAX_REASONS": "kinematics.readers.rows.ledger:MAX_REASONS",
        "MAX_REMARKS": "kinematics.readers.rows.ledger:MAX_REMARKS",
        "gather": "select_rows",
    },
    "kinematics.readers.rows.series": {
        "in_order": "join_series",
        "series_of": "read_series",
    },
    "kinematics.readers.rows.speed": {
        "found_rpm": "find_rpm",
    },
    "kinematics.readers.sources.lines": {
        "ANGLE_CELL": "kinematics.readers.layouts.separators:ANGLE_CELL",
        "COMMENTS": "kinematics.readers.layouts.separators:COMMENTS",
        "GLUE": "kinematics.readers.layouts.separators:GLUE",
        "LONGEST_LINE": "kinematics.readers.layouts.separators:MAX_LINE_LENGTH",
        "NOT_PLAIN": "kinematics.readers.layouts.separators:NOT_PLAIN",
        "PHRASES": "kinematics.readers.layouts.separators:PHRASES",
        "SAMPLED": "SAMPLE_SIZE",
        "SEPARATORS": "kinematics.readers.layouts.separators:SEPARATORS",
        "SPACES": "kinematics.readers.layouts.separators:SPACES",
        "WORD": "kinematics.readers.layouts.separators:WORD",
        "lines_of": "read_lines",
        "numbered": "kinematics.readers.layouts.separators:numeric_indices",
        "sampled": "take_sample",
        "separator_of": "kinematics.readers.layouts.separators:find_separator",
        "split": "kinematics.readers.layouts.separators:split_line",
        "with_digits": "sample_with_digits",
    },
    "kinematics.readers.sources.workbook": {
        "MOST_UNPACKED_BYTES": "MAX_UNPACKED_BYTES",
    },
}
