"""An item as a row, in the items table and in the feed."""

from typing import Any

from gaugeline.ports.store import Index, Item, Key, Listing, Origin, Table

COLUMNS = (
    "pk, sk, kind, revision, origin, expires_at, format, index1_pk, index1_sk, index2_pk, index2_sk, body"
)
PLACES = ",".join("?" * 12)

_UNLISTED: tuple[str | None, str | None] = (None, None)
_ORIGINS = {origin.value: origin for origin in Origin}


def row_of(item: Item) -> tuple[object, ...]:
    (partition, sort, _), kind, revision, body, origin, expires_at, listings, format = item
    first = second = _UNLISTED
    for listing in listings:
        first, second = (listing[1:], second) if listing.on is Index.FIRST else (first, listing[1:])
    return (partition, sort, kind, revision, str(origin), expires_at, format, *first, *second, body)


def item_in(row: Any, table: Table = Table.RECORDS) -> Item:
    """From a row that begins with `COLUMNS`."""
    partition, sort, kind, revision, origin, expires_at, format, pk1, sk1, pk2, sk2, body = row[:12]
    listings: tuple[Listing, ...] = () if pk1 is None else (Listing(Index.FIRST, pk1, sk1),)
    if pk2 is not None:
        listings += (Listing(Index.SECOND, pk2, sk2),)
    return Item(
        Key(partition, sort, table), kind, revision, body, _ORIGINS[origin], expires_at, listings, format
    )
