"""The one owner of a port: connection, queue, timing and recovery."""

from .job import Job, Priority
from .line import Line
from .link import Link
from .port import FORMATS, LineSettings, Port, PortKind

__all__ = ["FORMATS", "Job", "Line", "LineSettings", "Link", "Port", "PortKind", "Priority"]
