"""/api/work-orders"""

from fastapi import Request, Response

from gaugeline.api.guard import CheckedCall
from gaugeline.api.mes.answers import (
    OrderPath,
    PagingQuery,
    StatusQuery,
    answer,
    listing,
    reading,
    resource,
    statuses_in,
    writing,
)
from gaugeline.api.mes.routes.runs import answer_with_run
from gaugeline.api.mes.wire.envelope import listed
from gaugeline.api.mes.wire.orders import DispatchBody, NewRunBody, WorkOrderBody, WorkOrderData, order_data
from gaugeline.api.mes.wire.runs import RunData
from gaugeline.kernel.calls import Call
from gaugeline.production import ordering, running
from gaugeline.production.order import Order, OrderStatus, find_order, read_allowance, read_allowances

router = resource("Work orders")


def _answer(request: Request, call: Call, order: Order) -> Response:
    return answer(request, order_data(order, read_allowance(call, order.wo_no).started))


@router.post("/integration/work-orders", **writing(WorkOrderData))
def receive_work_order(request: Request, call: CheckedCall, body: WorkOrderBody) -> Response:
    """Creates the order, or updates the members that are given. Its status never changes here."""
    demand = ordering.Demand(**body.model_dump(by_alias=False, exclude_unset=True))
    return _answer(request, call, ordering.receive_order(call, demand))


@router.post("/work-orders/{woNo:path}/release", **writing(WorkOrderData))
def release_work_order(request: Request, call: CheckedCall, wo_no: OrderPath, body: DispatchBody) -> Response:
    return _answer(request, call, ordering.release_order(call, wo_no, body.line_code))


@router.post("/work-orders/{woNo:path}/dispatch", **writing(WorkOrderData))
def dispatch_work_order(
    request: Request, call: CheckedCall, wo_no: OrderPath, body: DispatchBody
) -> Response:
    """Sends a released order's next runs to another line."""
    return _answer(request, call, ordering.dispatch_order(call, wo_no, body.line_code))


@router.post("/work-orders/{woNo:path}/runs", **writing(RunData))
def create_run(request: Request, call: CheckedCall, wo_no: OrderPath, body: NewRunBody) -> Response:
    """Freezes the route's latest READY version."""
    run = running.create_run(call, wo_no, body.line_code, body.shift_code, body.changeover_no)
    return answer_with_run(request, call, run)


@router.post("/work-orders/{woNo:path}/close", **writing(WorkOrderData))
def close_work_order(request: Request, call: CheckedCall, wo_no: OrderPath) -> Response:
    """Completes an order short of its plan."""
    return _answer(request, call, ordering.close_order(call, wo_no))


@router.get("/work-orders", **listing(WorkOrderData))
def list_work_orders(
    request: Request, call: CheckedCall, paging: PagingQuery, status: StatusQuery = ""
) -> Response:
    page = paging.of_history(ordering.list_orders(call, statuses_in(status, OrderStatus)), None)
    plans = read_allowances(call, (order.wo_no for order in page.items))
    return answer(request, listed(page, lambda order: order_data(order, plans[order.wo_no].started)))


@router.get("/work-orders/{woNo:path}", **reading(WorkOrderData))
def get_work_order(request: Request, call: CheckedCall, wo_no: OrderPath) -> Response:
    return _answer(request, call, find_order(call, wo_no))
