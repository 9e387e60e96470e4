"""What a plant types once for all its reports: some of the particulars, and its logo."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from kinematics.record.database import (
    damage_error,
    database_file,
    reading,
    seal_is_intact,
    writing,
)
from kinematics.record.papers import check_particular
from kinematics.record.photos import checked_logo

PLANT_PARTICULARS = ("plant", "customer", "gauge")  # a job's own take their place
LOGO_ROW = "logo"


@dataclass(frozen=True)
class PlantDetails:
    """The particulars that every report has unless its job has its own, and the logo."""

    particulars: Mapping[str, str] = field(default_factory=dict)
    logo: bytes = b""  # a JPEG that Cyclogram has written


class PlantStore:
    """The plant's details in the database. It holds no connection, so any thread may use one."""

    def __init__(self, file: Path | None = None) -> None:
        self.file = file or database_file()

    def load(self) -> PlantDetails:
        """Read the details. They are empty until some are saved."""
        query = f"SELECT name, content, {seal_is_intact('plant_details')} FROM plant_details"
        with reading(self.file) as database:
            rows = database.execute(query).fetchall()
        if not all(is_intact for _, _, is_intact in rows):
            raise damage_error(self.file)
        stored = {name: content for name, content, _ in rows if content}
        particulars = {name: stored[name].decode() for name in PLANT_PARTICULARS if name in stored}
        return PlantDetails(particulars, stored.get(LOGO_ROW, b""))

    def save(self, particulars: Mapping[str, str], logo: bytes | None = None) -> None:
        """Replace these particulars. `logo` is a user's picture, b"" for none, or None to keep it.

        If anything is refused with an `InputError`, nothing is changed.
        """
        rows = {name: check_particular(name, text).encode() for name, text in particulars.items()}
        if logo is not None:
            rows[LOGO_ROW] = checked_logo(logo) if logo else b""
        with writing(self.file) as database:
            database.executemany(
                """INSERT INTO plant_details (name, content) VALUES (?, ?)
                ON CONFLICT (name) DO UPDATE SET content = excluded.content, seal = NULL""",
                rows.items(),
            )
