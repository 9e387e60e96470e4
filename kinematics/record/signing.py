"""Makes the record of a setup, with what this server knows: the plant, and its stored machines."""

from kinematics.model.machine import Machine
from kinematics.record.commissioning import Record, fingerprint
from kinematics.record.database import StoreError
from kinematics.record.machines import MachineStore
from kinematics.record.plant import PlantStore
from kinematics.record.setups import Setup
from kinematics.record.store import folded

NO_DATABASE = (
    "The saved data on this server could not be read. So this report lacks the plant's own details."
)


def record_of(machine: Machine, setup: Setup, preset: Setup | None = None) -> Record:
    """Give a setup's record. A database that cannot be read does not stop a report."""
    try:
        plant = PlantStore().load()
        return Record(machine, setup, preset, plant=plant, warning=stored_difference(machine))
    except StoreError:
        return Record(machine, setup, preset, warning=NO_DATABASE)


def stored_difference(machine: Machine) -> str:
    """Say how a machine file differs from the stored one of its name, or give "" if it does not."""
    if not machine.file:
        return ""
    store = MachineStore()
    if folded(machine.name) not in map(folded, store.names(archived=True)):
        return "This machine file is not stored on this server." if machine.revision else ""
    stored = store.load(machine.name)
    if fingerprint(stored.text) == fingerprint(machine.file):
        return ""
    return difference_from(machine, stored.text, stored.revision)


def difference_from(machine: Machine, stored_file: str, stored_revision: int) -> str:
    """Say that work was made on another machine file than the stored one, and name both."""
    made_on = f"revision {machine.revision}" if machine.revision else "another file"
    return (
        f"This work was made on {made_on} of the machine (fingerprint "
        f"{fingerprint(machine.file)}), and still uses it. The machine that is stored on this "
        f"server differs from it (revision {stored_revision}, fingerprint "
        f"{fingerprint(stored_file)})."
    )
