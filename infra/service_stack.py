"""What a release replaces: the functions, the gateways, the edge and the alarms."""

from aws_cdk import Environment, Stack
from aws_cdk import aws_lambda as lambda_
from constructs import Construct

from gaugeline.aws.names import StackName
from gaugeline.handlers import evaluator
from gaugeline.ports.store import Index, Table
from infra import production, quality, recheck
from infra.archive import add_sealer
from infra.dashboard import add_dashboard
from infra.data_stack import DataStack
from infra.edge import Edge
from infra.followup import add_follow_up
from infra.function import ARCHITECTURE, READ, RUNTIME, Access, Function, Hosting
from infra.gateways import HttpGateway, SocketGateway
from infra.machine_data import MachineData
from infra.monitoring import Monitoring
from infra.settings import StageSettings
from infra.stream_reader import StreamReader
from infra.tables import watch_table
from infra.tokens import Tokens
from infra.users import Users
from layers.bundle import Bundle


class ServiceStack(Stack):
    def __init__(
        self,
        scope: Construct,
        stage: StageSettings,
        data: DataStack,
        bundle: Bundle,
        environment: Environment,
    ) -> None:
        super().__init__(
            scope,
            stage.name_of(StackName.SERVICE),
            description="Gaugeline: functions, APIs and alarms",
            env=environment,
        )
        layer = lambda_.LayerVersion(
            self,
            "Dependencies",
            code=lambda_.Code.from_asset(str(bundle.layer)),
            compatible_runtimes=[RUNTIME],
            compatible_architectures=[ARCHITECTURE],
        )
        code = lambda_.Code.from_asset(str(bundle.code))
        self.data = data
        self.hosting = Hosting(stage, code, layer, data.tables, Monitoring(self, stage))
        self.http = HttpGateway(self, self.hosting)
        self.sockets = SocketGateway(self, self.hosting)
        self.edge = Edge(self, stage, self.http.host)
        self.edge.forward("/ws/*", self.sockets.host)
        users = Users(self, data.pool, self.edge.url) if data.pool else None
        self.tokens = Tokens(self, self.hosting, users)

        add_dashboard(self, users)
        self.http.route_to(self._openspc())
        self.sockets.route_to(self._websocket())
        self._evaluator()
        MachineData(self, self.hosting, data.readings)
        add_follow_up(self, self.hosting, data.vault, data.alerts, data.set_aside)
        add_sealer(self, self.hosting, data.vault)
        for feature in (quality, production, recheck):
            feature.add_to(self)
        for table, resource in data.tables.items():
            watch_table(self.hosting.monitoring, table, resource)

    def facing_clients(self, name: str) -> Function:
        function = Function(self, name, self.hosting)
        self.edge.admit(function)
        self.tokens.let_verify(function)
        return function

    def _openspc(self) -> Function:
        function = self.facing_clients("openspc")
        function.use_table(Table.RECORDS, *READ, Access.PUT, Access.DELETE, indexes=list(Index))
        function.use_table(Table.IDEMPOTENCY, Access.GET, Access.PUT)
        return function

    def _websocket(self) -> Function:
        function = self.facing_clients("websocket")
        function.use_table(Table.RECORDS, Access.GET_MANY)
        function.use_table(Table.CONNECTIONS, Access.GET, Access.PUT, Access.DELETE)
        self.sockets.let_push(function)
        return function

    def _evaluator(self) -> None:
        function = Function(self, "evaluator", self.hosting, timeout_seconds=60)
        function.use_table(Table.RECORDS, Access.GET, Access.GET_MANY, Access.PUT)
        function.use_table(Table.CONNECTIONS, Access.GET, Access.QUERY, Access.DELETE)
        self.sockets.let_push(function)
        StreamReader(function, self.data.set_aside, evaluator.KINDS)
