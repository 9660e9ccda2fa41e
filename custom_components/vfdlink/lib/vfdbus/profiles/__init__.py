"""What is known about each model, as data: one YAML file a model, their schema and loader."""

from .loader import load_profiles
from .model import (
    Check,
    Fault,
    Key,
    Need,
    Number,
    Output,
    Pace,
    Profile,
    Scale,
    Source,
    Step,
)
from .parameters import Parameter, Parameters

__all__ = [
    "Check",
    "Fault",
    "Key",
    "Need",
    "Number",
    "Output",
    "Pace",
    "Parameter",
    "Parameters",
    "Profile",
    "Scale",
    "Source",
    "Step",
    "load_profiles",
]
