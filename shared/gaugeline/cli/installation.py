"""An installation as an operator's command reaches it: a data folder, or a stage on AWS."""

import getpass
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaugeline.cli.failure import CommandFailed
from gaugeline.cli.options import USUAL_DATA, checked_name
from gaugeline.cli.stage import deployed
from gaugeline.kernel.access import MAX_TENANT_LENGTH
from gaugeline.kernel.calls import Services
from gaugeline.kernel.records import NewerFormat
from gaugeline.kernel.refusals import Refusal
from gaugeline.ports.archive import Archive, ArchiveUnavailable
from gaugeline.ports.clock import SystemClock
from gaugeline.ports.payloads import PayloadsUnavailable
from gaugeline.ports.store import StoreUnavailable

if TYPE_CHECKING:
    from gaugeline.aws.deployed_stage import DeployedStage
    from gaugeline.local.database import Database


def _tenant_name(name: str | None) -> str | None:
    return None if name is None else checked_name("--tenant", name, MAX_TENANT_LENGTH)


OptionalData = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The data folder.", show_default="your user's")
]
TenantName = Annotated[str, typer.Option("--tenant", metavar="T", callback=_tenant_name)]
OptionalTenantName = Annotated[str | None, typer.Option("--tenant", metavar="T", callback=_tenant_name)]
SiteNode = Annotated[
    int | None, typer.Option("--site", min=1, max=2**53, metavar="ID", help="The id of a Site node.")
]


@dataclass(frozen=True)
class Installation:
    services: Services
    archive: Archive
    database: "Database | None" = None
    stage: "DeployedStage | None" = None

    @property
    def operator(self) -> str:
        """Who the records will name."""
        if self.stage:
            return self.stage.operator()
        try:
            return f"command line: {getpass.getuser()}"
        except (KeyError, OSError):
            return "command line"

    def check_site(self, tenant: str, node_id: int | None) -> None:
        from gaugeline.spc.hierarchy import nodes_along, site_among

        if node_id is not None:
            site = site_among(nodes_along(self.services.store, tenant, [node_id]))
            if site is None or site.deleted:
                raise CommandFailed(
                    f"--site takes the id of one of the tenant's Site nodes, and {node_id} is none."
                )


def data_path(data: Path | None, stage: str | None) -> Path:
    if data and stage:
        raise CommandFailed("Give --data or --stage, not both.")
    return data or USUAL_DATA


@contextmanager
def installation(data: Path | None, stage: str | None, *, may_be_new: bool = False) -> Iterator[Installation]:
    """A local one may be serving meanwhile. A mistyped folder must not pass for an empty installation."""
    path, clock = data_path(data, stage), SystemClock()
    with plain_failures():
        if stage:
            with deployed(stage) as found:
                yield Installation(Services(found.store(clock), clock), found.archive(), stage=found)
        else:
            from gaugeline.local.data_folder import DataFolder
            from gaugeline.local.database import Database
            from gaugeline.local.folder_archive import FolderArchive
            from gaugeline.local.sqlite_store import SqliteStore

            if not may_be_new and not path.expanduser().is_dir():
                raise CommandFailed(f"There is no data folder {path}.")
            folder = DataFolder(path)
            with closing(Database(folder.database)) as database:
                services = Services(SqliteStore(database, clock), clock)
                yield Installation(services, FolderArchive(folder.archive), database)


@contextmanager
def plain_failures() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise CommandFailed(refusal.message) from refusal
    except NewerFormat as newer:
        raise CommandFailed(str(newer)) from newer
    except (ArchiveUnavailable, PayloadsUnavailable, StoreUnavailable) as trouble:
        raise CommandFailed(str(trouble), exit_code=1) from trouble
