"""A design, from any JSON that lists `services`: a result, or a file written by hand or by another solver."""

from typing import Any

from ssnd.errors import InputError
from ssnd.files.raw.documents import read_json
from ssnd.files.raw.source import Source, within
from ssnd.files.raw.zips import is_zip, unzip
from ssnd.instance.types import Service
from ssnd.values import Value

FIELDS = ("from", "to", "depart", "vehicles", "vehicle")


class _Design(Value):
    services: tuple[Service, ...]


def read_design(source: Source) -> tuple[Service, ...]:
    """The services in a JSON file or a run's archive. `Network.design` checks them against an instance."""
    if is_zip(source):
        source = Source(source.name, unzip(source).get("result.json", b"{}"))
    document, _ = read_json(source)
    with within(source.name):
        if "services" not in document and "runs" in document:
            raise InputError("holds several runs; save the one to price as a file of its own")
        fields = {"services": _known_fields(document["services"])} if "services" in document else {}
        return _Design.parse(fields).services


def _known_fields(services: Any) -> Any:
    """Another program may say more about a service, such as its load, which has no bearing on the design."""
    if not isinstance(services, list):
        return services
    return [{key: row[key] for key in FIELDS if key in row} if isinstance(row, dict) else row for row in services]
