"""The descriptions of tables and keys, taken from the models' docstrings when they are asked for."""

import ast
import functools
import inspect
import itertools

from .fields import Model


@functools.cache
def descriptions(model: type[Model]) -> dict[str, str]:
    """The docstring under each field of a model, by the field's name."""
    found: dict[str, str] = {}
    for owner in reversed(model.__mro__[: model.__mro__.index(Model)]):
        (definition,) = ast.parse(inspect.getsource(owner)).body
        for field, after in itertools.pairwise(ast.iter_child_nodes(definition)):
            match field, after:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[name] = " ".join(text.split())
    return found


def summary(model: type[Model]) -> str:
    """What a table is for."""
    return " ".join((model.__doc__ or "").split())


def title(model: type[Model]) -> str:
    """The table's name in the schema and the reference."""
    return model.__name__.removesuffix("Spec") or "Spec"
