"""Prints the signatures of the documented Python names: python -m tests.stored.interface > python.json"""

import inspect
import json
from importlib import import_module
from pkgutil import resolve_name

FUNCTIONS = (
    *("engine.case_file:read_case", "engine.plan_file:read_plan", "engine.plan_file:write_plan"),
    *("engine.solve:solve", "engine.solve:default_time_limit", "engine.solve:warm_up"),
    *("engine.check:plan_faults", "engine.appraisal:appraise"),
)
# A program meets these through those functions.
RETURNED_OR_RAISED = (
    *(f"engine.appraisal:{name}" for name in ("Appraisal", "RequestAppraisal", "Cost", "Goal")),
    *("engine.case_file:CaseError", "engine.plan_file:PlanError"),
)
TYPES_OF = ("engine.case", "engine.plan")


def parameters(function):
    """Each one's name, kind and default, which is None if it must be given."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(kind):
    names = {*vars(kind), *getattr(kind, "__annotations__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def interface():
    types = {
        f"{module}:{name}": kind
        for module in TYPES_OF
        for name, kind in vars(import_module(module)).items()
        if inspect.isclass(kind) and kind.__module__ == module
    }
    methods = [
        f"{name}.{member}"
        for name, kind in types.items()
        for member in members(kind)
        if inspect.isfunction(vars(kind).get(member))
    ]
    return {
        "parameters": {name: parameters(resolve_name(name)) for name in (*FUNCTIONS, *types, *methods)},
        "members": {name: members(resolve_name(name)) for name in (*types, *RETURNED_OR_RAISED)},
    }


if __name__ == "__main__":
    print(json.dumps(interface()))
