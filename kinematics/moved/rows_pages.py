"""The old paths and names of `pages` that users' own views and the released tests rely on."""

MOVED: dict[str, str | None] = {}

MOVED_PAGES: dict[str, str | None] = {
    "views.editor.drawing": "views.editor.canvas",
}

RENAMED: dict[str, dict[str, str]] = {
    "pages.session.machine": {
        "MachineSession.account": "job_summary",
        "MachineSession.edits": "slider_edits",
        "MachineSession.links": "known_queries",
        "MachineSession.own": "changed_settings",
        "MachineSession.write": "write_draft",
        "bench_of": "session_of",
    },
    "pages.session.readings": {
        "desk_of": "readings_state_of",
    },
    "pages.views.commission": {
        "show": "pages.views.commission.this_job:show",
    },
    "pages.views.measure.intake": {
        "as_read": "pages.views.measure.source_report:show_as_read",
        "trouble": "pages.views.measure.source_report:show_questions",
        "ways_in": "show_input_methods",
    },
    "pages.views.record": {
        "show": "pages.views.record.saved_setups:show",
    },
    "pages.widgets": {
        "asset": "pages.widgets.components:read_assets",
    },
}
