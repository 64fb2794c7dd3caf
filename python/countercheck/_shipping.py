"""Takes a counter or an attack from a script or a notebook to the processes that countercheck starts.

Those cannot import it, and running the script again would repeat all that it does. So its classes and functions
are pickled by value, with the global variables that they use, as they are now. Unlike cloudpickle, this gives the
same bytes for the same code in a new session, and so lets a run be resumed. Only the same Python can read them.
"""

from __future__ import annotations

import dataclasses
import dis
import enum
import functools
import hashlib
import importlib
import io
import linecache
import marshal
import os
import pickle
import sys
import types
import typing
from collections.abc import Iterator
from typing import Any

_Reduced = tuple[Any, ...]

# The last version of marshal whose bytes do not depend on reference counts.
_MARSHAL_VERSION = 2
_CACHED_FUNCTION = type(functools.lru_cache(abs))
# A new class makes these itself.
_CLASS_MACHINERY = frozenset(["__dict__", "__weakref__", "__slots__", "__slotnames__", "_abc_impl", "__module__"])
# Since Python 3.14 these compute annotations on demand, from the whole body of the class.
_LAZY_ANNOTATIONS = frozenset(["__annotate__", "__annotate_func__", "__annotations_cache__"])
_FUNCTION_FIELDS = ("__defaults__", "__kwdefaults__", "__qualname__", "__module__", "__doc__", "__dict__")
# dataclasses compares these by identity.
_MARKERS = {
    id(vars(dataclasses)[name]): name
    for name in ("MISSING", "_FIELD", "_FIELD_CLASSVAR", "_FIELD_INITVAR", "_HAS_DEFAULT_FACTORY")
}


def pack(program: object) -> tuple[bytes, list[str]]:
    """Return a program, or its model, as bytes, and the modules that it needs."""
    file = io.BytesIO()
    pickler = _Pickler(file)
    try:
        pickler.dump(program)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        used = f", such as {', '.join(pickler.variables[-5:])}" if pickler.variables else ""
        raise TypeError(
            f"{error}. A counter or an attack runs in other processes, so its attributes and the global variables "
            f"that it uses{used} must be picklable; create anything else in its method start()"
        ) from error
    return pickle.dumps((pickler.sources, file.getvalue())), sorted(pickler.modules - {"__main__"})


def unpack(packed: bytes) -> Any:
    sources, value = pickle.loads(packed)
    for name, lines in sources.items():  # for tracebacks
        linecache.cache[name] = (0, None, lines, name)
    return pickle.loads(value)


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=pickle.HIGHEST_PROTOCOL)
        self.modules: set[str] = set()
        self.sources: dict[str, list[str]] = {}
        self.variables: list[str] = []
        self._namespaces: dict[int, dict[str, Any]] = {}

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, types.ModuleType):
            self.modules.add(obj.__name__)
            return importlib.import_module, (obj.__name__,)
        if isinstance(obj, (type, types.FunctionType, _CACHED_FUNCTION)):
            return self._reduce_definition(obj)
        if isinstance(obj, types.CodeType):
            return marshal.loads, (marshal.dumps(self._relocated(obj), _MARSHAL_VERSION),)
        if isinstance(obj, types.CellType):
            try:
                return _new_cell, (), {"cell_contents": obj.cell_contents}, None, None, _set_attributes
            except ValueError:  # It is empty.
                return _new_cell, ()
        if id(obj) in _MARKERS:
            return getattr, (dataclasses, _MARKERS[id(obj)])
        return _reduce_wrapper(obj)

    def _reduce_definition(self, obj: Any) -> Any:
        if _is_importable(obj) or obj.__module__ == "builtins" and isinstance(obj, type):
            self.modules.add(obj.__module__)
            return NotImplemented
        if isinstance(obj, type):
            return _reduce_class(obj)
        if isinstance(obj, types.FunctionType):
            return self._reduce_function(obj)
        return _new_cached, (obj.__wrapped__, obj.cache_parameters())

    def _reduce_function(self, function: types.FunctionType) -> _Reduced:
        scope, code = function.__globals__, function.__code__
        module = sys.modules.get(scope.get("__name__", ""))
        instructions = [instruction for part in _parts(code) for instruction in dis.get_instructions(part)]
        self.modules.update(_imported(instructions))
        used: dict[str, Any] = {}
        home: object = module
        if module is None or vars(module) is not scope or module.__name__ == "__main__":
            loads = (i.argval for i in instructions if i.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
            used = {name: scope[name] for name in loads if name in scope}
            self.variables += [name for name, value in used.items() if not _is_definition(value)]
            if scope.get("__name__") != "__main__" or module is None:
                home = self._namespaces.setdefault(id(scope), {})
        fields = {name: getattr(function, name) for name in _FUNCTION_FIELDS}
        fields["__annotations__"] = _annotations(function)
        state = fields, used, _submodules(code, used)
        return _new_function, (code, home, function.__name__, function.__closure__), state, None, None, _fill_function

    def _relocated(self, code: types.CodeType) -> types.CodeType:
        """Name a notebook's cell after its text, since its own name changes with each session."""
        name = code.co_filename
        if not os.path.isfile(name) and (lines := linecache.getlines(name)):
            name = "cell-" + hashlib.sha256("".join(lines).encode()).hexdigest()[:8]
            self.sources[name] = lines
        constants = tuple(self._relocated(c) if isinstance(c, types.CodeType) else c for c in code.co_consts)
        return code.replace(co_filename=name, co_consts=constants)


def _annotations(definition: type | types.FunctionType) -> dict[str, Any]:
    try:
        return definition.__annotations__
    except NameError:  # One names what only a type checker imports.
        return {}


def _is_definition(value: object) -> bool:
    return isinstance(value, (type, types.FunctionType, types.ModuleType))


def _is_importable(obj: Any) -> bool:
    found: object = sys.modules.get(obj.__module__)
    if obj.__module__ == "__main__" or getattr(found, "__spec__", None) is None:
        return False
    for name in obj.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is obj


def _parts(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _parts(constant)


def _imported(instructions: list[dis.Instruction]) -> Iterator[str]:
    module = ""
    for instruction in instructions:
        if instruction.opname == "IMPORT_NAME":
            yield (module := instruction.argval)
        elif instruction.opname == "IMPORT_FROM":
            yield f"{module}.{instruction.argval}"


def _submodules(code: types.CodeType, used: dict[str, Any]) -> list[types.ModuleType]:
    """Return the modules such as os.path that code reaches through their package."""
    names = {name for part in _parts(code) for name in part.co_names}
    packages = tuple(value.__name__ + "." for value in used.values() if isinstance(value, types.ModuleType))
    return [
        sys.modules[name]
        for name in sorted(name for name in list(sys.modules) if name.startswith(packages))
        if names.issuperset(name.split(".")[1:]) and getattr(sys.modules[name], "__name__", None) == name
    ]


def _reduce_class(cls: type) -> _Reduced:
    fields = {
        name: value
        for name, value in vars(cls).items()
        if name not in _CLASS_MACHINERY | _LAZY_ANNOTATIONS and not isinstance(value, types.MemberDescriptorType)
    }
    if _LAZY_ANNOTATIONS & vars(cls).keys():
        fields["__annotations__"] = _annotations(cls)
    body: dict[str, Any] = {"__module__": cls.__module__, "__qualname__": cls.__qualname__}
    if "__slots__" in vars(cls):
        body["__slots__"] = vars(cls)["__slots__"]
    if issubclass(cls, enum.Enum):
        body.update({name: member.value for name, member in cls.__members__.items()})
        fields = {name: value for name, value in fields.items() if isinstance(value, (types.FunctionType, property))}
    bases = vars(cls).get("__orig_bases__", ()) if typing.Generic in cls.__bases__ else cls.__bases__
    # The fields come after the class, because they may refer to it.
    return _new_class, (type(cls), cls.__name__, bases, body), fields, None, None, _set_attributes


def _reduce_wrapper(obj: object) -> Any:
    """Reduce the members of classes that pickle refuses."""
    if isinstance(obj, (staticmethod, classmethod)):
        return type(obj), (obj.__func__,)
    if isinstance(obj, property):
        return property, (obj.fget, obj.fset, obj.fdel, obj.__doc__)
    if isinstance(obj, functools.cached_property):
        return functools.cached_property, (obj.func,), {"attrname": obj.attrname}
    if isinstance(obj, types.MappingProxyType):
        return _new_proxy, (dict(obj),)
    if isinstance(obj, typing.TypeVar):
        return typing.TypeVar, (obj.__name__,)
    return NotImplemented


def _new_class(metaclass: type, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> type:
    def fill(namespace: dict[str, Any]) -> None:
        for key, value in body.items():  # An Enum's namespace must see each assignment.
            namespace[key] = value

    cls = types.new_class(name, bases, {"metaclass": metaclass}, fill)
    # A stored model may name the class, and pickle then looks for it here.
    if cls.__module__ == "__main__" and cls.__qualname__ == name:
        setattr(sys.modules["__main__"], name, cls)
    return cls


def _new_function(code: types.CodeType, home: Any, name: str, cells: tuple[Any, ...] | None) -> types.FunctionType:
    scope = vars(home) if isinstance(home, types.ModuleType) else home
    scope.setdefault("__builtins__", __builtins__)
    return types.FunctionType(code, scope, name, None, cells)


def _fill_function(function: types.FunctionType, state: tuple[dict[str, Any], dict[str, Any], object]) -> None:
    fields, used, _ = state
    function.__globals__.update(used)
    _set_attributes(function, fields)


def _set_attributes(obj: object, fields: dict[str, Any]) -> None:
    for name, value in fields.items():
        setattr(obj, name, value)


def _new_cell() -> types.CellType:
    return types.CellType()


def _new_proxy(mapping: dict[str, Any]) -> types.MappingProxyType[str, Any]:
    return types.MappingProxyType(mapping)


def _new_cached(function: types.FunctionType, parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)
