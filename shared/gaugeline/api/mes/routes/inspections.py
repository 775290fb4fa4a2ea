"""/api/fai and /api/oqc"""

from typing import Annotated

from fastapi import Path, Request, Response

from gaugeline.api.guard import CheckedCall
from gaugeline.api.mes.answers import (
    PagingQuery,
    RunPath,
    RunQuery,
    StatusQuery,
    answer,
    listing,
    reading,
    resource,
    statuses_in,
    works_of,
    writing,
)
from gaugeline.api.mes.wire import inspections as wire
from gaugeline.api.mes.wire.envelope import Code, listed
from gaugeline.api.mes.wire.setup import SamplingRuleBody, SamplingRuleData
from gaugeline.kernel.calls import Call
from gaugeline.production import inspecting, inspection, sampling
from gaugeline.production.inspection import Inspection, InspectionType
from gaugeline.production.run import InspectionStatus

router = resource("Inspections")

IdPath = Annotated[Code, Path()]


@router.post("/oqc/sampling-rules", **writing(SamplingRuleData))
def set_sampling_rule(request: Request, call: CheckedCall, body: SamplingRuleBody) -> Response:
    """Replaces the rule for the same product and line."""
    rule = sampling.set_rule(call, body.product_code, body.line_code, body.sample_qty, active=body.active)
    return answer(request, SamplingRuleData.of(rule))


@router.get("/oqc/sampling-rules", **listing(SamplingRuleData))
def list_sampling_rules(request: Request, call: CheckedCall, paging: PagingQuery) -> Response:
    return answer(request, listed(paging.of_all(sampling.list_rules(call)), SamplingRuleData.of))


def _answer(request: Request, call: Call, found: Inspection) -> Response:
    return answer(request, wire.InspectionData.of(found, items=inspection.items_of(call, found)))


def _add_routes(type: InspectionType, name: str) -> None:
    @router.post(f"/{name}/run/{{runNo:path}}", name=f"create_{name}", **writing(wire.InspectionData))
    def create(request: Request, call: CheckedCall, run_no: RunPath, body: wire.InspectionBody) -> Response:
        return _answer(
            request, call, inspecting.create_inspection(call, type, run_no, body.sample_qty, body.remark)
        )

    @router.post(f"/{name}/{{id}}/start", name=f"start_{name}", **writing(wire.InspectionData))
    def start(request: Request, call: CheckedCall, id: IdPath) -> Response:
        return _answer(request, call, inspecting.start_inspection(call, type, id))

    @router.post(f"/{name}/{{id}}/items", name=f"record_{name}_item", **writing(wire.RecordedItem))
    def record(request: Request, call: CheckedCall, id: IdPath, body: wire.ItemBody) -> Response:
        item = inspecting.record_item(call, type, id, body.to(inspection.Observation))
        return answer(request, wire.RecordedItem.of(item, item_id=item.id))

    @router.post(f"/{name}/{{id}}/complete", name=f"complete_{name}", **writing(wire.InspectionData))
    def complete(request: Request, call: CheckedCall, id: IdPath, body: wire.ConclusionBody) -> Response:
        """A failure opens an NCR and holds the lot."""
        conclusion = body.to(inspecting.Conclusion)
        return _answer(
            request, call, inspecting.complete_inspection(call, works_of(request), type, id, conclusion)
        )

    @router.get(f"/{name}", name=f"list_{name}", **listing(wire.InspectionSummary))
    def list_all(
        request: Request,
        call: CheckedCall,
        paging: PagingQuery,
        run_no: RunQuery = None,
        status: StatusQuery = "",
    ) -> Response:
        found = inspection.list_inspections(call, type, statuses_in(status, InspectionStatus), run_no)
        return answer(request, listed(paging.of_history(found, None), wire.InspectionSummary.of))

    @router.get(f"/{name}/run/{{runNo:path}}", name=f"get_latest_{name}", **reading(wire.InspectionData))
    def get_latest(request: Request, call: CheckedCall, run_no: RunPath) -> Response:
        return _answer(request, call, inspection.latest_inspection(call, type, run_no))

    @router.get(f"/{name}/{{id}}", name=f"get_{name}", **reading(wire.InspectionData))
    def get(request: Request, call: CheckedCall, id: IdPath) -> Response:
        return _answer(request, call, inspection.find_inspection(call, type, id))


for each in InspectionType:
    _add_routes(each, each.lower())
