"""The files from which a plan was made, and whether they are still the same."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from prefcore._inputs.warnings import warn
from prefcore.study.users_code.versions import source_hash
from prefcore.study.users_code.watching import Stamp, stamp, watch


@dataclass
class UsersFiles:
    """Where users' modules are looked for, the hash of each source, and the data that they read."""

    folders: tuple[str, ...]
    sources: dict[Path, int] = field(default_factory=dict)
    data: dict[Path, Stamp] = field(default_factory=dict)

    def add(self, other: "UsersFiles") -> None:
        for path, version in other.sources.items():
            if self.sources.setdefault(path, version) != version:
                raise ValueError(f"{path} was edited while the plan was made. Make the plan again.")
        self.data = other.data | self.data

    def edited(self) -> list[Path]:
        """List the sources that now hold other code."""
        paths = []
        for path, version in self.sources.items():
            with suppress(OSError):
                if source_hash(path.read_bytes()) != version:
                    paths.append(path)
        return paths

    def are_there(self) -> bool:
        return all(path.is_file() for path in self.sources)

    def are_current(self) -> bool:
        has_same_data = all(stamp(path) == known for path, known in self.data.items())
        return has_same_data and self.are_there() and not self.edited()

    def require_to_have_run(self) -> None:
        """Refuse what this process has computed, if it ran any other version of a source."""
        # By name, since a cluster may keep the files in another folder.
        known = {(_short_name(path), version) for path, version in self.sources.items()}
        names = {name for name, _ in known}
        for path, source in sorted(watch.ran):
            if _short_name(path) not in names:
                warn(
                    f"A run loaded {path}, which the plan did not find, so an edit of it would go "
                    "unnoticed. Name it in an import statement."
                )
            elif (_short_name(path), source_hash(source)) not in known:
                raise ValueError(
                    f"{path} is not the file that the plan was made with. Make the plan again "
                    "after an edit, and give every worker the same files."
                )


def files_read(folders: tuple[str, ...]) -> UsersFiles:
    """Describe what users' code has needed in this process."""
    sources = {path: source_hash(source) for path, source in watch.sources.items()}
    data = {path: known for path, known in watch.opened.items() if path not in sources}
    return UsersFiles(folders, sources, data)


def _short_name(path: Path) -> str:
    return f"{path.parent.name}/{path.name}" if path.stem == "__init__" else path.name
