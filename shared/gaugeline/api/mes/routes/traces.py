"""/api/trace"""

from typing import Annotated

from fastapi import Path, Query, Request, Response

from gaugeline.api.fields import Moment
from gaugeline.api.guard import CheckedCall
from gaugeline.api.mes.answers import PagingQuery, RunQuery, answer, listing, reading, resource
from gaugeline.api.mes.wire.envelope import Code, listed
from gaugeline.api.mes.wire.traces import TouchedUnit, TraceData, touched_unit, trace_data
from gaugeline.kernel.pages import Period
from gaugeline.kernel.refusals import Invalid
from gaugeline.production import tracing
from gaugeline.production.keys import Toucher

router = resource("Trace")


@router.get("/trace/units", **listing(TouchedUnit))
def list_touched_units(
    request: Request,
    call: CheckedCall,
    paging: PagingQuery,
    run_no: RunQuery = None,
    station_code: Annotated[Code | None, Query(alias="stationCode")] = None,
    equipment_id: Annotated[Code | None, Query(alias="equipmentId")] = None,
    start: Annotated[Moment | None, Query(alias="from", description="Included.")] = None,
    end: Annotated[Moment | None, Query(alias="to", description="Included.")] = None,
) -> Response:
    """The units that one run, station or gauge held at any moment of a period."""
    named = {Toucher.RUN: run_no, Toucher.STATION: station_code, Toucher.GAUGE: equipment_id}
    given = [(toucher, name) for toucher, name in named.items() if name]
    if len(given) != 1:
        raise Invalid("Give exactly one of runNo, stationCode and equipmentId.")
    if start and end and start > end:
        raise Invalid("The period starts after it ends.", "from")
    return answer(
        request, listed(tracing.touched_units(call, *given[0], Period(start, end), paging), touched_unit)
    )


@router.get("/trace/units/{sn:path}", **reading(TraceData))
def trace_unit(request: Request, call: CheckedCall, sn: Annotated[Code, Path()]) -> Response:
    return answer(request, trace_data(tracing.trace_unit(call, sn)))
