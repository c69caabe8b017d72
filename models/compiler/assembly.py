"""The text of a module and its functions, in LLVM's assembly language. Every function can read the `%arguments`."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

from .marks import bits_of
from .values import Argument, Known, NotCompilable, Register, Type, Value, is_too_long, leaf

#: The size of each word of a kernel's arguments, in bytes.
WORD_SIZE = 8
#: The name of the function that takes the address of the arguments.
ENTRY = "kernel"


class Module:
    def __init__(self) -> None:
        self._lines = dict.fromkeys(["!0 = !{}", '!1 = !{!"memory"}'])
        self._tags: dict[Hashable, int] = {}
        self._tables: dict[bytes, str] = {}

    def add(self, text: str) -> None:
        """A declaration or definition, unless it is there already."""
        self._lines[text] = None

    def tag(self, memory: Hashable) -> str:
        """For a load or store. It tells LLVM that no access with another tag touches the same memory."""
        if memory not in self._tags:
            node = self._tags[memory] = 2 * len(self._tags) + 2
            self.add(f'!{node} = !{{!"{node}", !1, i64 0}}')
            self.add(f"!{node + 1} = !{{!{node}, !{node}, i64 0}}")
        return f", !tbaa !{self._tags[memory] + 1}"

    def table(self, array: np.ndarray[Any, Any]) -> Register:
        """The address of a constant copy, in C order."""
        content = array.tobytes()
        name = self._tables.setdefault(content, f"@table{len(self._tables)}")
        escaped = "".join(f"\\{byte:02x}" for byte in content)
        self.add(f'{name} = private constant [{len(content)} x i8] c"{escaped}", align 16')
        return Register(Type.ADDRESS, name)

    @property
    def text(self) -> str:
        return "\n".join(self._lines)


@dataclass
class Block:
    """Instructions that run one after another. Only a block that something leads to is ever filled."""

    label: str
    reached: bool = False
    lines: list[str] = field(default_factory=list)


class Body:
    """The blocks of one function. Instructions go to the end of the current `block`."""

    def __init__(self, module: Module) -> None:
        self.module = module
        self._names = count()
        self._slots: list[str] = []
        self._blocks: list[Block] = []
        self.block = self.new_block()
        self.block.reached = True

    def new_block(self) -> Block:
        self._blocks.append(Block(f"b{len(self._blocks)}"))
        return self._blocks[-1]

    def enter(self, block: Block) -> bool:
        """Goes on in this block, and tells whether anything leads to it."""
        self.block = block
        return block.reached

    def leave(self) -> Block:
        """The current block, which nothing more is added to for now."""
        left, self.block = self.block, Block("nowhere")
        return left

    def jump(self, target: Block) -> None:
        if self.block.reached:
            target.reached = True
            self.leave().lines.append(f"br label %{target.label}")

    def branch(self, condition: Value, yes: Block, no: Block) -> None:
        if isinstance(condition, Known):
            self.jump(yes if condition.value else no)
            return
        self.emit(f"br {self.typed(condition)}, label %{yes.label}, label %{no.label}")
        yes.reached = no.reached = True
        self.leave()

    def emit(self, instruction: str) -> None:
        self.block.lines.append(instruction)

    def name(self, instruction: str) -> str:
        """Emits an instruction, and gives the name of its result."""
        name = f"%r{next(self._names)}"
        self.block.lines.append(f"{name} = {instruction}")
        return name

    def compute(self, result: Type, instruction: str) -> Register:
        return Register(result, self.name(instruction))

    def slot(self, held: Type) -> str:
        """The address of room on the stack, which LLVM will turn into registers."""
        name = f"%s{len(self._slots)}"
        self._slots.append(f"{name} = alloca {held.llvm}")
        return name

    def operand(self, value: Value) -> str:
        value = leaf(value)
        if isinstance(value, Register):
            return value.name
        if isinstance(value, Argument):
            address = self.name(f"getelementptr i8, ptr %arguments, i64 {WORD_SIZE * value.place}")
            if value.type != Type.BOOL:
                return self.name(f"load {value.type.llvm}, ptr {address}, !invariant.load !0")
            return self.name(f"trunc i64 {self.name(f'load i64, ptr {address}, !invariant.load !0')} to i1")
        if value.type == Type.FLOAT:
            return f"0x{bits_of(value.value) % 2**64:016X}"
        if is_too_long(value):
            raise NotCompilable(f"{value.text} is beyond the integers of 64 bits")
        return str((int(value.value) + 2**63) % 2**64 - 2**63)

    def typed(self, value: Value) -> str:
        return f"{leaf(value).type.llvm} {self.operand(value)}"

    def call_c(self, name: str, result: Type, *arguments: Value) -> Register:
        """Of a function of LLVM's or of the C library's, which reads and writes no memory."""
        parameters = ", ".join(leaf(argument).type.llvm for argument in arguments)
        as_written = "" if name.startswith("llvm.") else "nobuiltin"  # or a constant argument could change its rounding
        self.module.add(f"declare {result.llvm} @{name}({parameters}) memory(none) nounwind willreturn {as_written}")
        return self.compute(result, f"call {result.llvm} @{name}({', '.join(map(self.typed, arguments))})")

    def text(self, heading: str) -> str:
        lines = [f"define {heading} {{", *self._slots, "br label %b0"]
        for block in self._blocks:
            if block.reached:
                lines += [f"{block.label}:", *block.lines]
        return "\n".join([*lines, "}"])
