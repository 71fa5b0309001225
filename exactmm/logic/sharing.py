"""Trees that are built once, and only from parts of exactly the declared types.

No subclass passes for its parent, not even one of `str`, so a tree holds no code of its maker's.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from fractions import Fraction
from types import UnionType
from typing import Any, Generic, Literal, TypeVar, get_args, get_origin, get_type_hints
from weakref import ref

Test = Callable[[Any], bool]
Result = TypeVar("Result")

_part_tests: dict[type, tuple[Test, ...]] = {}


class IllSorted(ValueError):
    """These parts make no term or formula."""


class _Living(dict[object, ref[Any]]):
    """A weak reference to each tree. Sweeping now and then is cheaper than a callback for each."""

    room = 1 << 15

    def sweep(self) -> None:
        # A key keeps a tree's parts alive, so the later trees must go first.
        keys = list(self)
        while keys:
            if (reference := self.get(key := keys.pop())) and reference() is None:
                self.pop(key, None)
        self.room = max(_Living.room, 2 * len(self))


_living = _Living()


class Shared(type):
    """Equal trees are one object, so that to compare or hash them costs nothing."""

    __match_args__: tuple[str, ...]

    def __call__(cls, *parts: Any, **named: Any) -> Any:
        if not named and (found := _living.get((cls, parts))) and (known := found()) is not None:
            return known
        if type(cls) is not Shared or (tests := _part_tests.get(cls)) is None:
            raise IllSorted(f"{cls.__name__} is no kind of term or formula")
        if named or len(parts) != len(tests):
            draft = super().__call__(*parts, **named)
            return cls(*(getattr(draft, name) for name in cls.__match_args__))
        if tests == (_is_fraction,) and type(parts[0]) is int:
            parts = (Fraction(parts[0]),)
        for test, part in zip(tests, parts, strict=True):
            if not test(part):
                raise IllSorted(f"a part of this {cls.__name__} has the wrong type")
        node: Any = object.__new__(cls)  # type: ignore[arg-type]
        node.__dict__.update(zip(cls.__match_args__, parts, strict=True), parts=parts)
        if fault := node.fault():
            raise IllSorted(fault)
        _living[cls, parts] = ref(node)
        if len(_living) > _living.room:
            _living.sweep()
        return node


def seal(root: Shared) -> None:
    """From now on the dataclasses that descend from ``root`` can be built, and no later ones."""
    for kind in _kinds(root):
        hints = get_type_hints(kind)
        _part_tests[kind] = tuple(exactly(hints[field.name]) for field in fields(kind))


def _kinds(root: type) -> list[Any]:
    below: list[type] = root.__subclasses__()
    return [root] if is_dataclass(root) else [kind for each in below for kind in _kinds(each)]


def exactly(hint: Any) -> Test:
    """The test that a value is of this type through and through."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Literal:
        return lambda value: type(value) is str and value in arguments
    if origin is UnionType:
        tests = list(map(exactly, arguments))
        return lambda value: any(test(value) for test in tests)
    if origin is tuple and type(arguments[0]) is Shared:
        kinds = frozenset(map(id, _kinds(arguments[0])))
        return lambda value: type(value) is tuple and kinds.issuperset(map(id, map(type, value)))
    if origin is tuple:
        each = exactly(arguments[0])
        return lambda value: type(value) is tuple and all(map(each, value))
    if type(hint) is Shared:
        kinds = frozenset(map(id, _kinds(hint)))
        return lambda value: id(type(value)) in kinds
    if hint is Fraction:
        return _is_fraction
    if not hasattr(hint, "__match_args__"):
        return lambda value: type(value) is hint
    named = [(name, exactly(field)) for name, field in get_type_hints(hint).items()]
    return lambda value: type(value) is hint and all(test(getattr(value, x)) for x, test in named)


def _is_fraction(value: Any) -> bool:
    return type(value) is Fraction and type(value.numerator) is type(value.denominator) is int


class remembered(Generic[Result]):
    """`functools.cached_property` without its lock, which costs more than most of these do."""

    def __init__(self, compute: Callable[[Any], Result]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, node: object, _: object = None) -> Result:
        if node is None:
            return self  # type: ignore[return-value]
        value = node.__dict__[self._name] = self._compute(node)
        return value
