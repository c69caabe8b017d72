"""Indexing, and reading and writing the numbers in arrays and records."""

import operator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arithmetic import calculate, compare, convert, select
from .assembly import Body
from .values import Array, Known, Leaf, NotCompilable, Register, Row, Tuple, Type, Value, known, leaf

#: A field of a sort of record; or, with no name, any element of the arrays of a dtype.
Field = tuple[np.dtype[Any], str]
FieldValues = dict[Field, frozenset[Known]]


@dataclass(frozen=True)
class Cell:
    """Where one number is kept."""

    address: Value
    dtype: np.dtype[Any]
    field: Field

    @property
    def type(self) -> Type:
        kind, size = self.dtype.kind, self.dtype.itemsize
        if not self.dtype.isnative or kind not in "biuf" or (kind == "f" and size != 8):
            raise NotCompilable(f"an array of {self.dtype} cannot be used")
        if (kind, size) == ("u", 8):
            return Type.WORD
        return {"b": Type.BOOL, "f": Type.FLOAT}.get(kind, Type.INT)

    @property
    def llvm(self) -> str:
        return "double" if self.type == Type.FLOAT else f"i{8 * self.dtype.itemsize}"

    def holds(self, number: Known) -> bool:
        """Whether it would be read back as it was written."""
        return self.type != Type.INT or np.iinfo(self.dtype).min <= number.value <= np.iinfo(self.dtype).max


def load(body: Body, cell: Cell) -> Register:
    kept = body.name(f"load {cell.llvm}, {body.typed(cell.address)}, align 1{body.module.tag(cell.field)}")
    if cell.type == Type.BOOL:
        return body.compute(Type.BOOL, f"icmp ne i8 {kept}, 0")
    if cell.llvm == cell.type.llvm:
        return Register(cell.type, kept)
    widen = "sext" if cell.dtype.kind == "i" else "zext"
    return body.compute(Type.INT, f"{widen} {cell.llvm} {kept} to i64")


def fitted(body: Body, cell: Cell, value: Value) -> Leaf:
    """A number as the cell's type."""
    if leaf(value).type == Type.FLOAT and cell.type != Type.FLOAT:
        raise NotCompilable(f"a float is put in an array of {cell.dtype}")
    return convert(body, value, cell.type)


def store(body: Body, cell: Cell, value: Value) -> None:
    kept = body.operand(fitted(body, cell, value))
    if cell.llvm != cell.type.llvm:
        resize = "zext" if cell.type == Type.BOOL else "trunc"
        kept = body.name(f"{resize} {cell.type.llvm} {kept} to {cell.llvm}")
    body.emit(f"store {cell.llvm} {kept}, {body.typed(cell.address)}, align 1{body.module.tag(cell.field)}")


def copy(body: Body, source: Array, target: Array) -> None:
    """`target[:] = source`, which may be over the memory of any other array."""
    packed = (known(target.form.itemsize),)
    if source.form != target.form or source.strides != packed or target.strides != packed:
        raise NotCompilable("only contiguous arrays of one axis and the same dtype can be copied")
    size = calculate(body, operator.mul, target.shape[0], packed[0])
    body.module.add("declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)")
    ends = f"{body.typed(target.parts[0])}, {body.typed(source.parts[0])}"
    body.emit(f"call void @llvm.memmove.p0.p0.i64({ends}, {body.typed(size)}, i1 false)")


def field_of(body: Body, row: Row, name: str) -> Cell:
    if name not in row.form.fields:
        raise NotCompilable(f"the record has no field {name!r}")
    dtype, offset = row.form.fields[name]
    return Cell(_moved(body, row.parts[0], known(offset), known(1)), dtype, (row.form, name))


def item_of(body: Body, items: Tuple, index: Value) -> Value:
    if isinstance(index, Known):
        if not -len(items.parts) <= index.value < len(items.parts):
            raise NotCompilable(f"the tuple has no item {index.text}")
        return items.parts[int(index.value)]
    item = items.parts[0]
    for place in range(1, len(items.parts)):
        item = select(body, compare(body, operator.eq, index, known(place)), items.parts[place], item)
    return item


def element_of(body: Body, array: Array, indices: list[Value]) -> Value | Cell:
    """A number's cell or a record; or, with fewer indices than axes, a view."""
    if len(indices) > array.axes:
        raise NotCompilable("the array has fewer axes")
    address = array.parts[0]
    for index, length, stride in zip(indices, array.shape, array.strides, strict=False):
        address = _moved(body, address, _from_start(body, index, length), stride)
    used = len(indices)
    if used < array.axes:
        return Array(array.form, (address, *array.shape[used:], *array.strides[used:]))
    if array.form.names:
        return Row(array.form, (address,))
    return Cell(address, array.form, (array.form, ""))


def slice_of(body: Body, array: Array, start: Value, stop: Value) -> Array:
    """`array[start:stop]`, for ends that lie in order within it."""
    start, stop = _from_start(body, start, array.shape[0]), _from_start(body, stop, array.shape[0])
    address = _moved(body, array.parts[0], start, array.strides[0])
    length = calculate(body, operator.sub, stop, start)
    return Array(array.form, (address, length, *array.shape[1:], *array.strides))


def _from_start(body: Body, index: Value, length: Value) -> Value:
    if leaf(index).type == Type.FLOAT:
        raise NotCompilable("a float is no index")
    if isinstance(index, Known) and index.value < 0:
        return calculate(body, operator.add, length, index)
    return convert(body, index, Type.INT)


def _moved(body: Body, address: Value, steps: Value, stride: Value) -> Value:
    distance = calculate(body, operator.mul, steps, stride)
    if distance == known(0):
        return address
    return body.compute(Type.ADDRESS, f"getelementptr i8, {body.typed(address)}, {body.typed(distance)}")
