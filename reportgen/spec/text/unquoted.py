"""What to write for a value that TOML cannot read: arithmetic, a ratio, or text without its quotes."""

import ast
import contextlib
import math
import operator
import re
import tomllib
import warnings
from collections.abc import Callable, Iterator

from ..models.kinds import Kind, Quantity, Text
from ..models.spec import Spec
from ..models.structure import Many, Structure, Table, single_value, table_of, walk
from .spelling import Misfit, shown, whole
from .tokens import tokens

_OPERATORS: dict[type[ast.AST], Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[[float], float]] = {"log": math.log, "ln": math.log, "exp": math.exp, "sqrt": math.sqrt}
_RATIO = re.compile(r"\s*(\d{1,6}(?:\.\d{1,6})?)(?:\s*(?::|/|to)\s*(\d{1,6}(?:\.\d{1,6})?))?\s*")


def allocation_misfit(value: object) -> Misfit | None:
    """The refusal of an allocation such as 2:1, 2 or [2, 1], which does not say which arm is which."""
    ratio = _RATIO.fullmatch(":".join(map(shown, value)) if isinstance(value, list) else shown(value).strip('"'))
    if ratio is None:
        return None
    larger, smaller = (shown(float(part)) for part in sorted((ratio[1], ratio[2] or "1"), key=float, reverse=True))
    if larger == smaller:
        return Misfit("The allocation names each arm.", "Write allocation = { control = 1, treatment = 1 }.")
    return Misfit(
        "The allocation must say which arm is which.",
        f"Write allocation = {{ control = {smaller}, treatment = {larger} }} for more subjects on the treatment, or "
        f"allocation = {{ control = {larger}, treatment = {smaller} }} for more on the control.",
    )


def calculation(line: str) -> Misfit | None:
    """The refusal of the first allocation or piece of arithmetic on a line."""
    for key, text in _unreadable(line):
        if key == "allocation" and (misfit := allocation_misfit(text)):
            return misfit
        if _takes_only_text(key) or (value := _evaluated(text)) is None:
            continue
        logarithm = " (with natural logarithms)" * ("log" in text)
        return Misfit(f"A spec does no arithmetic, so {text} cannot be read.", f"Write {shown(value)}{logarithm}.")
    return None


def lacking_quotes(line: str) -> Misfit | None:
    """The refusal of a bare value. Quotes are advised only if the key would then take it."""
    if pair := re.fullmatch(r"\s*(?:[\w.]+\.)?(\w+)\s*=\s*([^\s\"'\[{#=][^\"\[{#=]*?)\s*(#.*)?", line):
        key, text = pair[1], pair[2]
        written = line[: line.index("=")].strip()
    elif found := next((found for found in _unreadable(line) if found[0] and "[" not in line), None):
        written, (key, text) = found[0], found
    else:
        return None
    structures = _structures(key)
    if "," in text and any(isinstance(structure, Many) for structure in structures):
        items = (item if is_toml(item) else whole(item) for item in map(str.strip, text.split(",")) if item)
        return Misfit("A list goes in square brackets.", f"Write {written} = [{', '.join(items)}].")
    misfits = [_misfit(structure, text) for structure in structures]
    if misfits and all(misfits):
        return misfits[0]
    problem = f"The value of `{written}` is not a plain number, so it needs quotes."
    return Misfit(problem, f"Write {written} = {whole(text)}.")


def _unreadable(line: str) -> Iterator[tuple[str, str]]:
    """Each run of bare words that is neither a key nor a value of TOML's, with the last key before it."""
    key = run = ""
    for sort, token in (*tokens(line), ("newline", "")):
        if sort in ("word", "space"):
            run += token
            continue
        if token == "=":
            key = run.strip().rpartition(".")[2]
        elif run.strip() and not is_toml(run):
            yield key, run.strip()
        run = ""


def is_toml(text: str) -> bool:
    with contextlib.suppress(ValueError):
        return bool(tomllib.loads(f"value = {text}"))
    return False


def _structures(key: str) -> list[Structure]:
    return [slot.structure for path, slot in walk(table_of(Spec)) if path[-1] == key]


def _takes_only_text(key: str) -> bool:
    """A protocol may be numbered 2024-17."""
    singles = [_bare_value(structure) for structure in _structures(key)]
    return any(isinstance(single, Kind) for single in singles) and not any(isinstance(s, Quantity) for s in singles)


def _bare_value(structure: Structure) -> Structure:
    """What a value is taken for, where it may be short for a table."""
    single = single_value(structure)
    if isinstance(single, Table) and single.model.shorthand:
        return single.slots[single.model.shorthand].structure
    return single


def _misfit(structure: Structure, text: str) -> Misfit | None:
    """Why the text would be refused even in quotes."""
    single = _bare_value(structure)
    if not isinstance(single, Kind):
        keys = f", with keys among {', '.join(single.slots)}" if isinstance(single, Table) else ""
        return Misfit(f"This must be a table of keys, not {shown(text)}.", f"Give {{ key = value }}{keys}.")
    try:
        single.read(text)
    except Misfit as misfit:
        return None if isinstance(single, Text) else misfit
    return None


def _evaluated(text: str) -> float | None:
    """The value of arithmetic as R writes it. Only numbers, operators and a few functions are understood."""

    def value(node: ast.AST) -> float:
        match node:
            case ast.Constant(value=int() | float() as figure):
                return float(figure)
            case ast.UnaryOp(op=sign, operand=operand):
                return _OPERATORS[type(sign)](value(operand))
            case ast.BinOp(left=left, op=sign, right=right):
                return _OPERATORS[type(sign)](value(left), value(right))
            case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
                return _FUNCTIONS[name](value(argument))
        raise ValueError(text)

    # 12-18 is more likely a range than a difference.
    if not re.fullmatch(r"([\d\s.+*/^()-]|log|ln|exp|sqrt){1,200}", text) or re.fullmatch(r"[\d.]+-[\d.]+", text):
        return None
    with contextlib.suppress(SyntaxError, ValueError, KeyError, ArithmeticError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = value(ast.parse(text.replace("^", "**"), mode="eval").body)
        return result if math.isfinite(result) else None
    return None
